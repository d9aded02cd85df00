import { createReadStream } from 'node:fs';
import { type FileHandle, mkdtemp, open as openFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { OrderFact, Product } from '#lib/contracts';
import {
  assumedProducts,
  countLines,
  membersByLeiIn,
  NamedInstruments,
  type OrderLog,
  readOrderLog,
} from '#lib/trade-files';
import { LogPlan } from './log-plan.js';
import { FACTS_PER_PORTION, type Portion, type Step, type Upload, type UploadContext } from './upload.js';

/** An order log waits in a temporary file, and is read from there a batch at a time. */
export class LogUpload implements Upload {
  readonly size = 0;
  assumed = new Map<string, Product>();
  private readonly named: NamedInstruments;
  private patched: ReadonlySet<string> | undefined;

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
    const plan = new LogPlan(this.context, this.patched);
    for await (const { facts, faults } of log.batches) {
      if (query.assumeMissing && this.named.add(facts).length > 0)
        this.assumed = assumedProducts(this.named.all, venue, query.range, query.lot);
      const isPatch = facts.some((fact) => plan.isPatch(fact));
      const lacks: Portion['lacks'] = [];
      if (isPatch || !(declared?.requests ?? log.reading.carriesRequests)) lacks.push('requests');
      if (isPatch || query.ownOrders || declared?.orders === 'own') lacks.push('book');
      yield { steps: [], faults };
      for (const steps of inPortions(await plan.stepsOf(facts), facts)) yield { steps, lacks };
    }
    this.log = log;
    this.patched = plan.patched;
  }

  /** A drop copy whose first fills came as a trade file goes on as one. Stored format 1 read all of them so. */
  async asTradeFile(): Promise<AsyncIterable<Buffer> | undefined> {
    if (this.log.format !== 'fix') return undefined;
    for await (const { facts } of (await open(this.folder, this.context)).batches) {
      if (!facts.some(({ event }) => event === 'trade')) continue;
      const isTradeFile = await new LogPlan(this.context).meetsTradeFile(facts);
      return isTradeFile ? bytesIn(this.folder) : undefined;
    }
    return undefined;
  }

  close(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }
}

const bytesIn = (folder: string): AsyncIterable<Buffer> => createReadStream(join(folder, 'log'));

const open = (folder: string, { query, venue }: UploadContext): Promise<OrderLog> =>
  readOrderLog(bytesIn(folder), {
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
function inPortions(stepsOfEach: Step[][], facts: OrderFact[]): Step[][] {
  const portions: Step[][] = [];
  for (const [index, steps] of stepsOfEach.entries()) {
    const [fact, portion] = [facts[index], portions.at(-1)];
    const isPause = fact?.event !== 'trade' && fact?.time !== facts[index - 1]?.time;
    if (portion && portion.length < (isPause ? FACTS_PER_PORTION : 40 * FACTS_PER_PORTION))
      portion.push(...steps);
    else portions.push(steps);
  }
  return portions;
}
