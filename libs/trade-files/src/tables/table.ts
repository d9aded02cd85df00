import { countText, LIMITS } from '../limits.js';
import type { Reading } from '../options.js';
import { BadCell, faultText, FileProblem, flagText, quoted, type RowFault } from '../problems.js';
import { peek } from '../text/bytes.js';
import { Body, isHeading } from './body.js';
import { type ColumnFinder, eitherColumn, type Layout, referenceTo } from './columns.js';
import { headerAmong } from './header-row.js';
import { RowWidths } from './row-widths.js';
import { type Cell, filled, type Grid, isBlank, isFigure, type Row, textOf } from './rows.js';
import { type Alarm, type Code, UnreadColumns } from './unread.js';

/** Columns are chosen by the values in this many rows. The rest can only show that the choice was not safe. */
const SAMPLE_ROWS = 2000;

export type Column<Value> = (cell: Cell) => Value | BadCell;

/** One of the columns that a field is read from. */
export interface Source {
  header: string;
  /** How an option names it. */
  reference: string;
  isChosen: boolean;
  /** Its place in the file's rows, and in those that are cut down. */
  index: number;
  slot: number;
}

/** The rows under a header, cut down to the columns that have a meaning. */
export class Table<Field extends string> {
  /** Filled by `read`. After `open`, they come from `batches` instead. */
  readonly rows: Row[] = [];
  readonly faults: RowFault[] = [];
  /** The first rows, with all their cells. */
  readonly sample: readonly Row[];
  private readonly layout: Layout<Field>;
  private readonly indexes: number[];
  private readonly sources = new Map<Field, Source[]>();
  private readonly unread: UnreadColumns<Field>;
  private readonly alarms = new WeakMap<Row, Alarm>();
  /** By row number. Only a table that is read whole has them. */
  private codes: Map<number, Code[]> | undefined;

  private constructor(
    /** Positions such as `#3`, if the file has no header. */
    readonly headers: string[],
    readonly hasHeader: boolean,
    private readonly finder: ColumnFinder<Field>,
    private readonly reading: Reading,
    private readonly body: { grid: Grid; start: number; top: Row[]; rows: AsyncIterable<Row[]> },
  ) {
    this.sample = sampleOf(body.top, headers, finder);
    this.layout = finder.choose(headers, this.sample);
    this.indexes = [...new Set([...this.layout.columns.values()].flat())];
    for (const [field, indexes] of this.layout.columns) {
      const chosen = finder.chosenFor(field, headers);
      const sourceAt = (index: number): Source => ({
        header: headers[index] || `#${index + 1}`,
        reference: referenceTo(index, headers),
        isChosen: chosen.includes(index),
        index,
        slot: this.indexes.indexOf(index),
      });
      this.sources.set(field, indexes.map(sourceAt));
    }
    this.unread = new UnreadColumns(headers, finder, new Set(this.indexes));
  }

  /** Reads no more than it needs to choose the columns. The caller closes `grid.rows`. */
  static async open<Field extends string>(
    grid: Grid,
    finder: ColumnFinder<Field>,
    reading: Reading,
  ): Promise<Table<Field>> {
    const { head, all: rows } = await peek(wanted(grid.rows, reading), SAMPLE_ROWS);
    const all = head.flat().slice(0, SAMPLE_ROWS);
    const found = grid.format === 'json-lines' ? all[0] && { header: all[0] } : headerAmong(all, finder);
    if (!found) throw new FileProblem('unreadable-file', 'it has no rows');
    const hasHeader = 'header' in found;
    const row = hasHeader ? found.header : found.first;
    const headers = Array.from(row.cells, hasHeader ? textOf : (_, index) => `#${index + 1}`);
    reading.passOver(hasHeader ? 'rows above the header' : 'rows above the data', all.indexOf(row));
    if (!hasHeader) reading.note(`The file has no header, so row ${row.number} was read as data.`);
    const start = row.number + (hasHeader ? 1 : 0);
    const top = all.filter(({ number }) => number >= start);
    return new Table(headers, hasHeader, finder, reading, { grid, start, top, rows });
  }

  /** The whole table. `checkColumns` can refuse it before its body is read. */
  static async read<Field extends string>(
    grid: Grid,
    finder: ColumnFinder<Field>,
    reading: Reading,
    checkColumns: (table: Table<Field>) => void,
  ): Promise<Table<Field>> {
    try {
      const table = await Table.open(grid, finder, reading);
      checkColumns(table);
      table.codes = new Map();
      for await (const batch of table.batches()) for (const row of batch) table.rows.push(row);
      return table;
    } finally {
      await grid.rows.return(undefined);
    }
  }

  /** The rows that hold data. The others go to `faults`, or are counted as passed over. */
  async *batches(): AsyncGenerator<Row[]> {
    const { headers, finder, layout, reading } = this;
    const { grid, start, rows } = this.body;
    const body =
      grid.format === 'json-lines' ? undefined : new Body(headers, finder, layout.columns, reading);
    const widths = grid.format === 'csv' ? new RowWidths(headers, this.sample, reading.note) : undefined;
    for await (const batch of rows) {
      const own: Row[] = [];
      for (const row of batch) {
        if (row.number < start || (row.fault === undefined && body?.owns(row) === false)) continue;
        const fault = row.fault ?? widths?.misfit(row);
        if (fault === undefined) own.push(this.cutDown(row));
        else this.refuse(row, undefined, fault);
      }
      yield own;
    }
  }

  has(field: Field): boolean {
    return this.sources.has(field);
  }

  /** Leaves the field unread, or only one of its columns. */
  forget(field: Field, source?: Source): void {
    const left = this.sourcesOf(field).filter((other) => source && other !== source);
    if (left.length > 0) this.sources.set(field, left);
    else this.sources.delete(field);
  }

  sourcesOf(field: Field): readonly Source[] {
    return this.sources.get(field) ?? [];
  }

  headerOf(field: Field): string | undefined {
    return this.sources.get(field)?.[0]?.header;
  }

  get mapping(): Partial<Record<Field, string>> {
    const headersOf = (sources: Source[]): string => sources.map(({ header }) => header).join(', ');
    return Object.fromEntries([...this.sources].map(([field, all]) => [field, headersOf(all)])) as never;
  }

  /** The columns that no field reads and that the user has not dismissed. */
  get openIndexes(): number[] {
    const [read, ignored] = [this.readIndexes, this.finder.ignoredAmong(this.headers)];
    return [...this.headers.keys()].filter((index) => !read.has(index) && !ignored.has(index));
  }

  /** Names every unread column, and notes those that look as if they mattered. */
  reportUnread(): string[] {
    this.unread.notes(this.readIndexes).forEach(this.reading.note);
    return this.unread.names(this.readIndexes);
  }

  /** For a row that is about to be taken at face value: stops if an unread column says otherwise. */
  heedUnread(row: Row): void {
    const alarm = this.alarms.get(row);
    if (!alarm) return;
    const column = referenceTo(alarm.index, this.headers);
    const options = `${flagText('column', `${alarm.field}=${column}`)} reads it, and ${flagText('ignore', column)} does not`;
    const message = `${quoted(alarm.value)} looks like a ${alarm.field}, in a column that is not read; ${options}`;
    throw new FileProblem('ambiguous', faultText({ row: row.number, column, message }), this.headers);
  }

  /** An unread column of codes in which two rows differ, as an option names it. */
  codeBetween(one: number, other: number): string | undefined {
    const [ones = [], others = []] = [this.codes?.get(one), this.codes?.get(other)];
    const differing = [...ones, ...others].find(({ index }) => {
      const valueIn = (codes: Code[]): string | undefined =>
        codes.find((code) => code.index === index)?.value;
      return valueIn(ones) !== valueIn(others);
    });
    return differing && referenceTo(differing.index, this.headers);
  }

  cell(row: Row, field: Field): Cell | undefined {
    const source = this.sources.get(field)?.[0];
    return source && row.cells[source.slot];
  }

  cells(field: Field): Cell[] {
    const [source] = this.sourcesOf(field);
    if (!source) return [];
    const found: Cell[] = [];
    for (const { cells } of this.rows) {
      const cell = cells[source.slot];
      if (cell !== undefined) found.push(cell);
    }
    return found;
  }

  /** Nothing for an empty cell, and for a bad one, which is recorded as a fault. */
  value<Value>(row: Row, field: Field, read: Column<Value>): Value | undefined {
    const cell = this.cell(row, field);
    return cell === undefined ? undefined : this.valueIn(cell, row, field, read);
  }

  required<Value>(row: Row, field: Field, read: Column<Value>): Value | undefined {
    const cell = this.cell(row, field);
    if (cell !== undefined) return this.valueIn(cell, row, field, read);
    this.refuse(row, field, 'is empty');
    return undefined;
  }

  refuse(row: Row, field: Field | undefined, message: string): RowFault {
    const fault = { row: row.number, column: field && this.headerOf(field), message };
    this.faults.push(fault);
    return fault;
  }

  private get readIndexes(): Set<number> {
    return new Set([...this.sources.values()].flat().map(({ index }) => index));
  }

  private valueIn<Value>(cell: Cell, row: Row, field: Field, read: Column<Value>): Value | undefined {
    const { length } = typeof cell === 'string' ? cell : cell.text;
    const value = length > LIMITS.fieldCharacters ? FIELD_TOO_LONG : read(cell);
    if (!(value instanceof BadCell)) return value;
    const fault = this.refuse(row, field, `${quoted(textOf(cell))} ${value.reason}`);
    if (value.isAmbiguous) throw new FileProblem('ambiguous', faultText(fault), this.headers);
    return undefined;
  }

  private cutDown(row: Row): Row {
    for (const rivalry of this.layout.rivalries) {
      const [one, other] = [filled(row.cells[rivalry.chosen]), filled(row.cells[rivalry.rival])];
      if (one === undefined || other === undefined || rivalry.agree(one, other)) continue;
      const evidence = `, and row ${row.number} has ${quoted(textOf(one))} and ${quoted(textOf(other))}`;
      throw eitherColumn(rivalry, this.headers, evidence);
    }
    const cut = { number: row.number, cells: this.indexes.map((index) => filled(row.cells[index])) };
    const alarm = this.unread.watch(row);
    if (alarm) this.alarms.set(cut, alarm);
    const codes = this.codes && this.unread.unusualCodes(row);
    if (codes) this.codes?.set(row.number, codes);
    return cut;
  }
}

const FIELD_TOO_LONG = new BadCell(
  `is longer than the limit of ${countText(LIMITS.fieldCharacters)} characters`,
);

/** Neither blank nor outside `--rows`. The keys of JSON records are row 0. */
async function* wanted(rows: AsyncIterable<Row[]>, reading: Reading): AsyncGenerator<Row[]> {
  for await (const batch of rows) {
    yield batch.filter((row) => !isBlank(row) && (row.number === 0 || reading.wants(row.number)));
  }
}

/** Where data has figures, rows of words say nothing about the columns, and nor do the tables that they head. */
function sampleOf<Field extends string>(rows: Row[], headers: string[], finder: ColumnFinder<Field>): Row[] {
  const sound = rows.filter(({ fault }) => fault === undefined);
  if (!finder.hasEssentials) return sound;
  const sample: Row[] = [];
  for (const row of sound) {
    const last = sample.at(-1);
    if (row.cells.some(isFigure)) sample.push(row);
    else if (last && isHeading(row, last) && row.cells.map(textOf).join() !== headers.join()) break;
  }
  return sample;
}
