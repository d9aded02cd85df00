import { Reading, type ReadOptions } from '../options.js';
import type { RowFault } from '../problems.js';
import type { LogItem } from './fill-pairing.js';

export interface LogOptions extends ReadOptions {
  /** LOBSTER has the instrument and the date in it. */
  fileName?: string;
  venueZone?: string;
  /** Order records name a member by its LEI. */
  membersByLei?: ReadonlyMap<string, string>;
  /** Where a format's trades leave the book alone and a later row changes it, only that row is read. */
  bookOnly?: boolean;
}

/** What a reader has found out besides the facts. It is complete when the last batch has been read. */
export class LogReading extends Reading {
  /** The header or tag that each field was read from. */
  columns: Record<string, string> = {};
  unreadColumns: string[] = [];
  /** Whether the log has a place for cross requests. */
  carriesRequests = false;
  private readonly subjects = new Set<string>();

  constructor(override readonly options: LogOptions) {
    super(options);
  }

  /** For a note that quotes the file, and so could come in endless variants. */
  noteOnce(subject: string, sentence: string): void {
    if (this.subjects.has(subject)) return;
    this.subjects.add(subject);
    this.note(sentence);
  }
}

export interface ItemBatch {
  items: LogItem[];
  faults: RowFault[];
}
