import type { ServiceName } from '#lib/contracts';
import type { Sql } from '#lib/database';
import type { Fingerprinted, Receipt, Receipts } from '#lib/kernel';
import { type Chunk, notesIn, type ReceiptNote } from './chunk.js';
import { Journal } from './journal.js';

/** The table has the answer itself only if it is `waiting`, or comes from stored format 1. */
interface Row {
  key: string;
  fingerprint: string;
  answer: Receipt['answer'] | null;
  position: string | null;
}

const NOT_ASKED_FOR = { at: '' };

/** The receipts that the table does not have yet, and in front of it those that one batch of commands can meet. */
export class RecentReceipts implements Receipts {
  private readonly unwritten = new Map<string, ReceiptNote>();
  private readonly journalled: { position: number; notes: ReceiptNote[] }[] = [];
  private fetched = new Map<string, Receipt>();

  constructor(
    private readonly service: ServiceName,
    private readonly journal: (note: ReceiptNote) => void,
  ) {}

  /** An answer is read from the journal only for a retry. */
  async fetch(sql: Sql, identities: Fingerprinted[]): Promise<void> {
    this.fetched = new Map();
    const unknown = identities.filter(({ key }) => {
      // Copied, because it may be forgotten before its command's turn.
      const recent = this.get(key);
      if (recent) this.fetched.set(key, recent);
      return !recent;
    });
    if (unknown.length === 0) return;
    // One joined string is quicker to send than an array, and no key holds this character.
    const rows = await sql.query<Row>(
      `SELECT key, fingerprint, answer, position FROM ${this.service}.receipts WHERE key = ANY((SELECT string_to_array($1, E'\\x01'))::text[])`,
      [unknown.map(({ key }) => key).join('\u0001')],
      `${this.service}.receipts`,
    );
    if (rows.length === 0) return;
    const sent = new Set(unknown.map(({ fingerprint }) => fingerprint));
    const retried = rows.filter(({ answer, fingerprint }) => !answer && sent.has(fingerprint));
    const positions = [...new Set(retried.map(({ position }) => Number(position)))];
    const notes = await new Journal(this.service).notesAt(sql, positions);
    const answers = new Map(
      notes.flatMap(({ receipts = [] }) => receipts).map(([key, , answer]) => [key, answer]),
    );
    for (const { key, fingerprint, answer } of rows)
      this.fetched.set(key, { fingerprint, answer: answer ?? answers.get(key) ?? NOT_ASKED_FOR });
  }

  get(key: string): Receipt | undefined {
    const note = this.unwritten.get(key);
    return note ? { fingerprint: note[1], answer: note[2] } : this.fetched.get(key);
  }

  set(key: string, { fingerprint, answer }: Receipt): void {
    const replaces = this.unwritten.has(key) || this.fetched.has(key);
    const note: ReceiptNote = replaces ? [key, fingerprint, answer, true] : [key, fingerprint, answer];
    this.unwritten.set(key, note);
    this.journal(note);
  }

  committed(chunk: Chunk): void {
    const notes = notesIn(chunk).receipts;
    if (notes) this.journalled.push({ position: chunk.position, notes });
  }

  recover(chunk: Chunk): void {
    for (const note of notesIn(chunk).receipts ?? []) this.unwritten.set(note[0], note);
    this.committed(chunk);
  }

  /** Only in the writer's turn: a `fetch` under way could miss what is dropped here. */
  forgetUpTo(tablesPosition: number): void {
    while (this.journalled[0] && this.journalled[0].position <= tablesPosition) {
      for (const note of this.journalled.shift()?.notes ?? []) {
        if (this.unwritten.get(note[0]) === note) this.unwritten.delete(note[0]);
      }
    }
  }
}
