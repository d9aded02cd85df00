import { EventEmitter, once } from 'node:events';
import { EventsHandler, type IEventHandler } from '@nestjs/cqrs';
import type { EventFrom } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { type Chunk, linesIn } from '#lib/event-log';
import { Committed, Platform } from '#lib/service-kit';
import { journal, readerOf } from '../journal.js';
import { isPartyTo, seenBy } from '../trades/trade-view.js';

/** A place in the journal: after so many events of the chunk that follows `position`. */
export interface Cursor {
  position: number;
  events: number;
}

export interface Report {
  cursor: Cursor;
  event: { type: string };
}

/** Members' reports, read from the journal itself, so that none is lost while a member or the service is away. */
@EventsHandler(Committed)
export class ReportFeed implements IEventHandler<Committed> {
  private readonly sql: Sql;
  private readonly commits = new EventEmitter().setMaxListeners(0);
  private commitCount = 0;
  /** Streams that have caught up all ask for the same chunks, and share one query. */
  private readonly reading = new Map<number, Promise<Chunk[]>>();

  constructor(platform: Platform) {
    this.sql = readerOf(platform.database);
  }

  handle({ service }: Committed): void {
    if (service !== 'matching') return;
    this.commitCount++;
    this.reading.clear();
    this.commits.emit('commit');
  }

  async end(): Promise<Cursor> {
    return { position: (await journal.head(this.sql)).position, events: 0 };
  }

  /** The member's reports in the next stretch of the journal. At its end this waits for more, or for the signal. */
  async next(
    member: string,
    from: Cursor,
    signal: AbortSignal,
  ): Promise<{ reports: Report[]; cursor: Cursor }> {
    const commitCount = this.commitCount;
    const chunks = await this.chunksAfter(from.position);
    const last = chunks.at(-1);
    if (!last && commitCount === this.commitCount)
      await once(this.commits, 'commit', { signal }).catch(() => undefined);
    return {
      reports: chunks.flatMap((chunk, index) => reportsIn(chunk, member, index === 0 ? from.events : 0)),
      cursor: last ? { position: last.position, events: 0 } : from,
    };
  }

  private chunksAfter(position: number): Promise<Chunk[]> {
    const read =
      this.reading.get(position) ??
      journal.chunksAfter(this.sql, position).finally(() => this.reading.delete(position));
    this.reading.set(position, read);
    return read;
  }
}

/** Only lines that mention the member are parsed. */
function reportsIn(chunk: Chunk, member: string, skipped: number): Report[] {
  const mention = `"member":${JSON.stringify(member)}`;
  return linesIn(chunk).flatMap((line, index) => {
    const event =
      index >= skipped &&
      line.includes(mention) &&
      reportOf(JSON.parse(line) as EventFrom<'matching'>, member);
    return event ? [{ cursor: { position: chunk.position - 1, events: index + 1 }, event }] : [];
  });
}

function reportOf(event: EventFrom<'matching'>, member: string): Report['event'] | undefined {
  if (event.type !== 'TradeExecuted') return 'member' in event && event.member === member ? event : undefined;
  return isPartyTo(member, event) && !event.imported
    ? { type: event.type, ...seenBy(member, event) }
    : undefined;
}
