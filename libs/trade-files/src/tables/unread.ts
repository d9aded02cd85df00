import { flagText, quoted } from '../problems.js';
import { type ColumnFinder, referenceTo } from './columns.js';
import { Figure, filled, type Row } from './rows.js';
import { plain } from './vocabulary.js';

/** A value in an unread column that would change the meaning of its row. */
export interface Alarm {
  index: number;
  field: string;
  value: string;
}

export type Code = Omit<Alarm, 'field'>;

const MOST_POINTED_OUT = 3;
const LONGEST_CODE = 2;
/** A column with more different ones holds no status. */
const MOST_CODES = 4;

/** The sentence for a report, unless every column was read. */
export const unreadColumnsNote = (names: readonly string[]): string[] =>
  names.length > 0 ? [`Columns not read: ${names.map(quoted).join(', ')}.`] : [];

/** Watches the columns that no field reads, so that nothing in them that matters goes unmentioned. */
export class UnreadColumns<Field extends string> {
  private readonly ignored: Set<number>;
  private readonly alarms: [Field, RegExp][];
  private readonly watched: number[];
  private readonly inUse = new Set<number>();
  private readonly codes: (string[] | undefined)[] = [];

  constructor(
    private readonly headers: string[],
    private readonly finder: ColumnFinder<Field>,
    read: ReadonlySet<number>,
  ) {
    this.ignored = finder.ignoredAmong(headers);
    this.watched = [...headers.keys()].filter((index) => !read.has(index) && !this.ignored.has(index));
    this.alarms = [...finder.specs].flatMap(([field, { alarm }]): [Field, RegExp][] =>
      alarm && !finder.isLeftUnread(field) ? [[field, alarm]] : [],
    );
    for (const index of read) this.inUse.add(index);
  }

  watch({ cells }: Row): Alarm | undefined {
    let found: Alarm | undefined;
    for (const index of this.watched) {
      const cell = cells[index];
      if (cell === '') continue;
      if (!this.inUse.has(index) && filled(cell) !== undefined) this.inUse.add(index);
      if (typeof cell !== 'string' || cell.length > 30) continue;
      for (const [field, alarm] of this.alarms) {
        if (alarm.test(cell.trim())) found ??= { index, field, value: cell.trim() };
      }
    }
    return found;
  }

  /** The short codes that differ from the first in their column. Words would have raised an alarm, but a 2 may cancel too. */
  unusualCodes({ cells }: Row): Code[] | undefined {
    let codes: Code[] | undefined;
    for (const index of this.watched) {
      const value = cells[index] instanceof Figure ? cells[index].text : cells[index];
      if (value === undefined || value.length > LONGEST_CODE) continue;
      const seen = (this.codes[index] ??= []);
      if (seen.length > MOST_CODES) continue;
      if (!seen.includes(value)) seen.push(value);
      if (value !== seen[0]) (codes ??= []).push({ index, value });
    }
    return codes;
  }

  /** By header, or by position where there is none. */
  names(read: ReadonlySet<number>): string[] {
    return this.headers.flatMap((header, index) =>
      read.has(index) || (header === '' && !this.inUse.has(index)) ? [] : [header || `#${index + 1}`],
    );
  }

  /** A sentence for each field that some unread columns look like. */
  notes(read: ReadonlySet<number>): string[] {
    const left = new Set([...this.inUse].filter((index) => !read.has(index) && !this.ignored.has(index)));
    return [...this.finder.specs].flatMap(([field, { resembles }]) => {
      if (!resembles || this.finder.isChosen(field)) return [];
      const alike = [...left].filter((index) => resembles.header.test(plain(this.headers[index] ?? '')));
      const [first] = alike.sort((one, other) => one - other);
      if (first === undefined) return [];
      for (const index of alike) left.delete(index);
      const names = alike.slice(0, MOST_POINTED_OUT).map((index) => quoted(this.headers[index] ?? ''));
      const option = flagText('column', `${field}=${referenceTo(first, this.headers)}`);
      return [`Not read, but may hold ${resembles.what}: ${names.join(', ')}; see ${option}.`];
    });
  }
}
