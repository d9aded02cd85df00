import { parse } from 'lossless-json';
import { type Bounds, countText, LIMITS } from '../limits.js';
import { checkRowCount, FileProblem, tooManyColumns } from '../problems.js';
import { linesWithinLimits } from '../text/lines.js';
import { type Cell, Figure, type Grid, type Row } from './rows.js';

/** An array has to be parsed in one go. */
const ARRAY_CHARACTERS = 20_000_000;

/** Of a streamed file, the lines whose keys make its first header. */
const FIRST_LINES = 2000;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Figure);

/** Numbers keep every digit. */
function parsed(text: string): unknown {
  try {
    return parse(text, null, (digits) => new Figure(digits));
  } catch (error) {
    return new Error(`is not JSON (${(error as Error).message.replace(/\p{Cc}/gu, '?').slice(0, 200)})`);
  }
}

/** Members of nested objects become columns such as `buy.member`. */
function cellsOf(record: Record<string, unknown>): [string, Cell][] {
  const members = Object.entries(record).flatMap(([key, value]): [string, unknown][] =>
    isRecord(value)
      ? Object.entries(value).map(([inner, nested]) => [`${key}.${inner}`, nested])
      : [[key, value]],
  );
  return members.flatMap(([key, value]): [string, Cell][] => {
    // The parser builds a string by the character. Trimming makes it one piece, at a fraction of the memory.
    if (typeof value === 'string') return [[key, value.trim()]];
    if (value instanceof Figure) return [[key, value]];
    return typeof value === 'boolean' ? [[key, String(value)]] : [];
  });
}

async function* lineValues(text: AsyncIterable<string>, mostRows: number): AsyncGenerator<unknown[]> {
  for await (const lines of linesWithinLimits(text, mostRows)) {
    yield lines.map((line) => (line.trim() === '' ? {} : parsed(line)));
  }
}

async function* arrayValues(text: AsyncIterable<string>): AsyncGenerator<unknown[]> {
  let whole = '';
  for await (const piece of text) {
    if ((whole += piece).length <= ARRAY_CHARACTERS) continue;
    const limit = `a JSON array may have ${countText(ARRAY_CHARACTERS)} characters`;
    throw new FileProblem('past-limit', `${limit}; write one object on each line instead`);
  }
  const values = parsed(whole);
  if (values instanceof Error) throw new FileProblem('unreadable-file', `it ${values.message}`);
  checkRowCount((values as unknown[]).length);
  yield values as unknown[];
}

/**
 * Any record may bring a new key, so the header is known only at the end. It comes first, as row 0. A streamed file
 * gets a longer header, again as row 0, wherever its keys have grown.
 */
async function* rowsOf(values: AsyncIterable<unknown[]>, isStreamed: boolean): AsyncGenerator<Row[]> {
  const columns = new Map<string, number>();
  const batches: Row[][] = [];
  let number = 0;
  let cellCount = 0;
  const rowOf = (value: unknown): Row => {
    const row: Row = { number: ++number, cells: [] };
    if (value instanceof Error) return { ...row, fault: value.message };
    if (!isRecord(value)) return { ...row, fault: 'is not a JSON object' };
    for (const [key, cell] of cellsOf(value)) {
      const index = columns.get(key) ?? columns.size;
      if (index === LIMITS.columns) throw tooManyColumns(number);
      columns.set(key, index);
      row.cells[index] = cell;
    }
    if (!isStreamed && (cellCount += row.cells.length) > LIMITS.jsonCells) {
      const limit = countText(LIMITS.jsonCells);
      throw new FileProblem(
        'past-limit',
        `its lines times its keys come to more than ${limit}; split it by day`,
      );
    }
    return row;
  };
  let headerWidth = -1;
  function* released(): Generator<Row[]> {
    const firstFault = columns.size === 0 ? batches.flat().find(({ fault }) => fault) : undefined;
    if (firstFault) {
      const advice = 'write one object on each line, or one array of them';
      throw new FileProblem(
        'unreadable-file',
        `line ${firstFault.number} ${firstFault.fault ?? ''}; ${advice}`,
      );
    }
    if (headerWidth < columns.size) yield [{ number: 0, cells: [...columns.keys()] }];
    headerWidth = columns.size;
    for (let batch = batches.shift(); batch; batch = batches.shift()) yield batch;
  }
  for await (const batch of values) {
    batches.push(batch.map(rowOf));
    if (isStreamed && number >= FIRST_LINES) yield* released();
  }
  yield* released();
}

export const jsonGrid = (text: AsyncIterable<string>, isArray: boolean, bounds: Bounds): Grid => ({
  format: 'json-lines',
  rows: rowsOf(isArray ? arrayValues(text) : lineValues(text, bounds.rows), bounds.isStreamed),
});
