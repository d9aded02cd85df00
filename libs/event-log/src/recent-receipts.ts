import type { ServiceName } from '#lib/contracts';
import type { Sql } from '#lib/database';
import type { Receipt, Receipts } from '#lib/kernel';
import { type Chunk, notesIn, type ReceiptNote } from './chunk.js';

/** The receipts that the table does not have yet, and in front of it those that one batch of commands can meet. */
export class RecentReceipts implements Receipts {
  private readonly unwritten = new Map<string, ReceiptNote>();
  private readonly journalled: { position: number; notes: ReceiptNote[] }[] = [];
  private fetched = new Map<string, Receipt>();

  constructor(
    private readonly service: ServiceName,
    private readonly journal: (note: ReceiptNote) => void,
  ) {}

  async fetch(sql: Sql, keys: string[]): Promise<void> {
    const unknown = keys.filter((key) => !this.unwritten.has(key));
    // One joined string is quicker to send than an array, and no key holds this character.
    const select = `SELECT * FROM ${this.service}.receipts WHERE key = ANY((SELECT string_to_array($1, E'\\x01'))::text[])`;
    const rows =
      unknown.length > 0 ? await sql.query<Receipt & { key: string }>(select, [unknown.join('\u0001')]) : [];
    this.fetched = new Map(rows.map((row) => [row.key, row]));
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

  /** Only between two batches: a `fetch` under way could miss what is dropped here. */
  forgetUpTo(tablesPosition: number): void {
    while (this.journalled[0] && this.journalled[0].position <= tablesPosition) {
      for (const note of this.journalled.shift()?.notes ?? []) {
        if (this.unwritten.get(note[0]) === note) this.unwritten.delete(note[0]);
      }
    }
  }
}
