import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { LIMITS } from '../limits.js';
import { FileProblem, lineTooLong, tooManyColumns } from '../problems.js';
import { peek, prepended } from '../text/bytes.js';
import { linesWithinLimits } from '../text/lines.js';
import { bestHeader, type Grid, HEADER_WITHIN_ROWS, type HeaderScore, type Row } from './rows.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** Excel's way of naming the delimiter. It does not show the line. */
const DELIMITER_HINT = /^"?sep=(.)"?[,;\s]*$/i;

const dialect = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: '\n',
  // Lets `a, "b, c"` be two cells. With tabs it would swallow the empty ones.
  ltrim: delimiter !== '\t',
  relax_quotes: true,
  relax_column_count: true,
  skip_empty_lines: true,
  ignore_last_delimiters: LIMITS.columns + 1,
  max_record_size: LIMITS.lineCharacters * 4,
});

export async function csvGrid(
  text: AsyncIterable<string>,
  score: HeaderScore,
  mostRows: number,
): Promise<Grid> {
  const { head, all } = await peek(linesWithinLimits(text, mostRows), HEADER_WITHIN_ROWS * 2);
  const sample = head.flat().filter((line) => line.trim() !== '');
  const hinted = DELIMITER_HINT.exec(sample[0] ?? '')?.[1];
  const trials = (hinted ? [hinted] : DELIMITERS).map((delimiter) => {
    const rows = sample
      .slice(0, HEADER_WITHIN_ROWS)
      .map((line) => ({ number: 0, cells: split(line, delimiter) }));
    const header = bestHeader(rows, score);
    return { delimiter, score: header.score, width: rows[header.index]?.cells.length ?? 1 };
  });
  const { delimiter, width } = trials.reduce((best, trial) =>
    (trial.score - best.score || trial.width - best.width) > 0 ? trial : best,
  );
  return { format: 'csv', delimiter, rows: csvRows(all, delimiter, width) };
}

/** The cells of a line whose quotation marks only wrap whole cells. It is ten times as quick as the parser. */
function plainCells(line: string, delimiter: string): string[] | undefined {
  const pieces = line.split(delimiter, LIMITS.columns + 1);
  if (pieces.length > LIMITS.columns) return undefined;
  if (!line.includes('"')) return pieces;
  const cells: string[] = [];
  let open: string | undefined;
  for (const piece of pieces) {
    if (open === undefined && !piece.includes('"')) cells.push(piece);
    else {
      open = open === undefined ? piece : open + delimiter + piece;
      if (open.length === 1 || !open.endsWith('"')) continue;
      if (!open.startsWith('"') || open.indexOf('"', 1) < open.length - 1) return undefined;
      cells.push(open.slice(1, -1));
      open = undefined;
    }
  }
  return open === undefined ? cells : undefined;
}

function split(line: string, delimiter: string): string[] {
  try {
    return plainCells(line, delimiter) ?? parseAtOnce(line, dialect(delimiter))[0] ?? [];
  } catch {
    // A quoted header may go on in the next line.
    return line.split(delimiter, LIMITS.columns);
  }
}

/** From the first line that is not plain, a cell may go on in the next line, and the parser takes over. */
async function* csvRows(
  lines: AsyncGenerator<string[]>,
  delimiter: string,
  width: number,
): AsyncGenerator<Row[]> {
  let number = 0;
  for await (const batch of lines) {
    const rows: Row[] = [];
    for (const line of batch) {
      const cells = plainCells(line, delimiter);
      if (!cells) break;
      rows.push({ number: ++number, cells });
    }
    yield rows;
    if (rows.length < batch.length) {
      yield* parsedRows(prepended(batch.slice(rows.length), lines), number, delimiter, width);
    }
  }
}

async function* parsedRows(
  lines: AsyncIterable<string[]>,
  rowsBefore: number,
  delimiter: string,
  width: number,
): AsyncGenerator<Row[]> {
  let rows: Row[] = [];
  let last = rowsBefore;
  const parser = parse({
    ...dialect(delimiter),
    on_record: (cells: string[]) => {
      last = rowsBefore + ++records + parser.info.empty_lines;
      if (cells.length > LIMITS.columns) throw tooManyColumns(Math.max(last, 1));
      if (records > 0) rows.push({ number: last, cells, fault: strayQuote(cells, delimiter, width) });
      return null;
    },
  });
  const feed = (text: string | undefined): Promise<void> =>
    new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(problemOf(error, last + 1)) : resolve());
      if (text === undefined) parser.end(done);
      else parser.write(text, done);
    });
  parser.on('error', () => undefined).resume();

  // The parser builds an Error for every record that differs in width from its first. So that a title line does
  // not make that every record, it gets a first one as wide as the header.
  let records = -1;
  await feed(`-${delimiter.repeat(width - 1)}\n`);
  for await (const batch of lines) {
    await feed(`${batch.join('\n')}\n`);
    yield rows;
    rows = [];
  }
  await feed(undefined);
  yield rows;
}

/** Two stray quotation marks make one cell of all the rows between them. */
function strayQuote(cells: string[], delimiter: string, width: number): string | undefined {
  const swallowed = cells.find((cell) => cell.includes('\n') && cell.split(delimiter).length >= width);
  if (swallowed === undefined) return undefined;
  const lines = swallowed.split('\n').length;
  return `a quotation mark is not closed, and joins ${lines} lines into this row`;
}

function problemOf(error: Error, row: number): Error {
  if (!(error instanceof CsvError)) return error;
  if (error.code === 'CSV_MAX_RECORD_SIZE' && !error.quoting) return lineTooLong(row);
  const isOpenQuote = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE';
  const cause = isOpenQuote ? 'a quotation mark is never closed' : 'the quotation marks do not pair up';
  return new FileProblem('unreadable-file', `row ${row}: ${cause}`);
}
