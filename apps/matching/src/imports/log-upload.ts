import { createReadStream } from 'node:fs';
import { type FileHandle, mkdtemp, open as openFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Between } from 'typeorm';
import type { OrderFact, Product } from '#lib/contracts';
import { keyOf, Refusal } from '#lib/kernel';
import {
  assumedProducts,
  countLines,
  membersByLeiIn,
  NamedInstruments,
  type OrderLog,
  readOrderLog,
} from '#lib/trade-files';
import { namesakeOf, type ToldFact } from '../domain/index.js';
import { withRepeatsMarked } from '../sources/fingerprints.js';
import { StoredTrades } from '../sources/stored-trades.js';
import { trades } from '../trades/trades.read-model.js';
import { knownTradeStep } from './known-trade-step.js';
import { FACTS_PER_PORTION, type Portion, type Step, type Upload, type UploadContext } from './upload.js';

/** An order log waits in a temporary file, and is read from there a batch at a time. */
export class LogUpload implements Upload {
  readonly size = 0;
  assumed = new Map<string, Product>();
  private readonly named: NamedInstruments;

  private constructor(
    private readonly folder: string,
    private log: OrderLog,
    private readonly context: UploadContext,
  ) {
    this.named = new NamedInstruments(context.venue);
  }

  /** Throws a `FileProblem` if the log is past a limit, or its first rows cannot be read. */
  static async of(bytes: AsyncIterable<Buffer>, context: UploadContext): Promise<LogUpload> {
    const folder = await mkdtemp(join(tmpdir(), 'fairtape-upload-'));
    try {
      const file = await openFile(join(folder, 'log'), 'w', 0o600);
      await countLines(copiedTo(file, bytes)).finally(() => file.close());
      const log = await open(folder, context);
      await log.batches.next();
      await log.batches.return(undefined);
      return new LogUpload(folder, log, context);
    } catch (error) {
      await rm(folder, { recursive: true });
      throw error;
    }
  }

  describe(): ReturnType<Upload['describe']> {
    const { format, reading } = this.log;
    const { columns, unreadColumns } = reading;
    const passedOver = Array.from(reading.passedOver, ([what, count]) => ({ what, count }));
    const headers = [...Object.values(columns), ...unreadColumns];
    return {
      kind: 'order-log',
      format,
      headers,
      columns,
      unreadColumns,
      passedOver,
      notes: [...reading.notes],
    };
  }

  async *portions(): AsyncGenerator<Portion> {
    const { venue, query, source } = this.context;
    const declared = venue.sources?.find(({ id }) => id === source);
    const log = await open(this.folder, this.context);
    for await (const { facts, faults } of log.batches) {
      if (query.assumeMissing && this.named.add(facts))
        this.assumed = assumedProducts(this.named.all, venue, query.range, query.lot);
      const lacks: Portion['lacks'] = (declared?.requests ?? log.reading.carriesRequests) ? [] : ['requests'];
      if (query.ownOrders || declared?.orders === 'own') lacks.push('book');
      yield { steps: [], faults };
      for (const steps of inPortions(await this.stepsOf(facts), facts)) yield { steps, lacks };
    }
    this.log = log;
  }

  close(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }

  private async stepsOf(given: OrderFact[]): Promise<Step[]> {
    const { database, source, importId, zone } = this.context;
    const facts = await withRepeatsMarked(database, given, { source, upload: importId, zone });
    const stored = new StoredTrades(database);
    await stored.lookUpFor(facts, zone);
    const fromTradeFiles = await this.reportedBeside(facts);
    return facts.map(({ fingerprint, isRepeat, ...fact }): Step => {
      const row = fact.line ?? 0;
      if (isRepeat) return { row, outcome: 'there', facts: [] };
      if (fact.event !== 'trade') return { row, outcome: 'new', facts: [fact] };
      if (fromTradeFiles.has(dealOf(fact.instrument, fact.time, fact.price, fact.quantity))) {
        const message =
          'A trade file has brought this trade already, so its day cannot come as an order log too.';
        return { row, outcome: new Refusal('imported-as-trade', message), facts: [] };
      }
      const standing = namesakeOf(stored.register, fact, { tradingDay: zone.dayOf(fact.time), importId });
      return standing
        ? knownTradeStep({ ...fact, line: row }, standing, this.context)
        : { row, outcome: 'new', facts: [fact] };
    });
  }

  /** A trade file may give a fill another id than its order log does. */
  private async reportedBeside(facts: ToldFact[]): Promise<Set<string>> {
    const times = facts
      .flatMap(({ event, time, isRepeat }) => (event === 'trade' && !isRepeat ? time : []))
      .sort();
    const [from, to] = [times[0], times.at(-1)];
    if (from === undefined || to === undefined) return new Set();
    const rows = await trades.find(this.context.database, { at: Between(from, to), kind: 'regular' });
    const reported = rows
      .map(({ trade }) => trade)
      .filter(
        ({ origin, imported }) =>
          origin === 'reported' && imported && imported.importId !== this.context.importId,
      );
    return new Set(
      reported.map(({ instrument, at, price, quantity }) => dealOf(instrument, at, price, quantity)),
    );
  }
}

const dealOf = (instrument: string, at: string, price: string, quantity: number): string =>
  keyOf(instrument, at, Number(price), quantity);

const open = (folder: string, { query, venue }: UploadContext): Promise<OrderLog> =>
  readOrderLog(createReadStream(join(folder, 'log')), {
    ...query,
    fileName: query.name,
    venueZone: venue.timeZone,
    membersByLei: membersByLeiIn(venue.members),
  });

async function* copiedTo(file: FileHandle, bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const piece of bytes) {
    await file.appendFile(piece);
    yield piece;
  }
}

/** Cut only where time moves on and no fill is next, as an entry's fills and facts that are alike must stay together. */
function inPortions(steps: Step[], facts: OrderFact[]): Step[][] {
  const portions: Step[][] = [];
  for (const [index, step] of steps.entries()) {
    const [fact, portion] = [facts[index], portions.at(-1)];
    const isPause = fact?.event !== 'trade' && fact?.time !== facts[index - 1]?.time;
    if (portion && portion.length < (isPause ? FACTS_PER_PORTION : 40 * FACTS_PER_PORTION))
      portion.push(step);
    else portions.push([step]);
  }
  return portions;
}
