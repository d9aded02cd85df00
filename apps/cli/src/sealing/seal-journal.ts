import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { type ServiceName, topicsOf } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { chainedHash, type Chunk, joinedSpans, Journal, JournalFileWriter, notesIn } from '#lib/event-log';
import { Catalogue, type CataloguedFile, sha256Of, type Destination, type Stored } from '#lib/sealed';
import { type Day, laterOf } from '#lib/values';
import { UsageError } from '../usage-error.js';
import type { Chain, Part } from './chain.js';
import { journalFault } from './check-journal-file.js';

/** It bounds a transaction's length, and so how long Postgres must keep old versions of the writers' rows. */
const CHARACTERS_PER_FILE = 256 << 20;

async function stored({ store, path }: Destination, content: Buffer): Promise<[Stored, Buffer]> {
  await store.put(path, content);
  const back = await store.read(path);
  if (!back?.equals(content)) throw new UsageError(`${path} does not give back what was written`);
  return [{ path, sha256: sha256Of(content), bytes: content.length }, back];
}

/**
 * Seals a journal from its start on, as its hash chain demands. A chunk belongs to the day of the latest time in it or
 * before it, so the events of an imported day lie with the day on which they came.
 */
export class JournalSealer {
  readonly sources: string[];
  private readonly journal: Journal;

  /** The tables must have reached `lastPosition`, and `lastDay` is the last that will be sealed. */
  constructor(
    private readonly chain: Chain,
    private readonly service: ServiceName,
    private readonly lastPosition: number,
    private readonly lastDay: Day,
  ) {
    this.journal = new Journal(service);
    this.sources = [`${service}.journal`, `${service}.journal_index`];
  }

  /** That of the first chunk which is not sealed. */
  async nextDay(sql: Sql): Promise<Day | undefined> {
    const { position, day } = await new Catalogue(sql).journalEnd(this.service);
    if (position >= this.lastPosition) return undefined;
    for await (const chunk of this.journal.chunks(sql, position, this.lastPosition)) {
      const own = this.dayOf(chunk) ?? day;
      if (own !== undefined) return day !== undefined && day > own ? day : own;
    }
    return this.lastDay;
  }

  async seal({ sql, destinationOf }: Part, day: Day): Promise<CataloguedFile[]> {
    const { service } = this;
    const [source = '', indexSource = ''] = this.sources;
    const before = await new Catalogue(sql).journalEnd(service);
    const destination = destinationOf(source);
    const writer = new JournalFileWriter(destination.scratch, topicsOf(service), before.hash);
    let [last, hash]: [number, Buffer] = [before.position, Buffer.from(before.hash, 'hex')];
    for await (const chunk of this.journal.chunks(sql, last, this.lastPosition)) {
      if (chunk.position !== last + 1 || !chainedHash(hash, chunk).equals(chunk.hash))
        throw new UsageError(
          `position ${last + 1} of ${service}'s journal is missing or altered; see \`fairtape verify\``,
        );
      if ((this.dayOf(chunk) ?? day) > day || writer.characters >= CHARACTERS_PER_FILE) break;
      await writer.add(chunk);
      ({ position: last, hash } = chunk);
    }
    await writer.endBlock();

    const span = { rows: writer.events, first: before.position + 1, last };
    const [file, content] = await stored(destination, await readFile(destination.scratch));
    const [index, indexContent] = await stored(
      destinationOf(indexSource),
      gzipSync(JSON.stringify(writer.blocks)),
    );
    const streams = joinedSpans(writer.blocks.flatMap((block) => block.streams));
    const entry = {
      ...file,
      source,
      ...span,
      hashBefore: before.hash,
      hashAfter: hash.toString('hex'),
      streams,
    };
    const fault = journalFault(entry, content, indexContent);
    if (fault) throw new UsageError(fault);
    // The last chunk stays as well, so that a reader can tell a sealed start from an empty journal.
    await sql.query(`DELETE FROM ${service}.journal WHERE position < $1`, [last]);
    await sql.query(
      `DELETE FROM ${service}.journal_index AS entry USING json_array_elements($1) AS span
       WHERE (product, topic) = (span ->> 0, span ->> 1) AND last_sequence <= (span ->> 3)::bigint`,
      [JSON.stringify(streams)],
    );
    return [entry, { ...index, source: indexSource, ...span, rows: writer.blocks.length }];
  }

  /** A time from the future, which `set-clock-back` has ended, would keep all that follows from being sealed. */
  private dayOf(chunk: Chunk): Day | undefined {
    const { now, zone } = this.chain;
    const times = [notesIn(chunk).clock ?? '', ...this.journal.eventsIn(chunk).map(({ at }) => at)];
    const latest = times.filter((at) => at <= now).reduce(laterOf, '');
    return latest ? zone.dayOf(latest) : undefined;
  }
}
