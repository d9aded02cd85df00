import { isDue } from '#lib/kernel';
import { isFencedOut, requireOffice } from './office.js';
import { type Processor, type ProcessorContext, Unavailable } from './processor.js';
import { ShardMachine } from './shard-machine.js';
import { Stops, STOPS_SUBJECT } from './stops.js';
import type { Term } from './term.js';
import type { WriteBehind } from './write-behind.js';

const TICK_MILLIS = 100;
/** The longer the tables wait, the more orders have ended by then, and are written once. */
const TICKS_BETWEEN_WRITES = 4;
const INPUTS_WORTH_WRITING = 20_000;
/** Another shard may have died before it had written its part. */
const TICKS_BETWEEN_IDLE_WRITES = 100;

/** What a service does by the clock. All of it only looks at stored facts, so nothing is lost with the timer. */
export class Upkeep {
  /** Why the tables are not being written, if they are not. */
  trouble: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly underWay = new Map<string, Promise<unknown>>();
  private ticksSinceWrite = 0;
  private known: Term | undefined;
  private stopListening = (): void => undefined;

  /** `onNewTerm` is called whenever the service may have missed events: also when a product is resumed. */
  constructor(
    private readonly processor: Processor,
    private readonly writeBehind: WriteBehind,
    private readonly context: ProcessorContext & { snapshotEvents: number; onNewTerm(): void },
  ) {}

  async start(): Promise<void> {
    await this.standForOffice();
    this.timer = setInterval(() => this.tick(), TICK_MILLIS);
    this.stopListening = this.context.database.control.listen(STOPS_SUBJECT, () => (this.known = undefined));
  }

  /** After the processor has stopped. What it leaves undone, the next start does. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopListening();
    await Promise.all(this.underWay.values());
    if (!this.processor.current) return;
    this.begin('write', () => this.writeBehind.write());
    this.begin('snapshot', () => this.snapshot(1));
    await Promise.all(this.underWay.values());
  }

  private tick(): void {
    const { processor, context } = this;
    const term = processor.current;
    if (!term) {
      this.begin('office', () => this.standForOffice());
      return;
    }
    if (term !== this.known) this.begin('stops', () => this.takeStock(term));
    if (!context.clock.isScripted && isDue(term, context.clock.now()))
      this.begin('deadline', () => processor.advance(context.clock.now()));
    const ticks = term.unwritten > 0 || this.trouble ? TICKS_BETWEEN_WRITES : TICKS_BETWEEN_IDLE_WRITES;
    if (++this.ticksSinceWrite >= ticks || term.unwritten >= INPUTS_WORTH_WRITING)
      this.begin('write', () => this.write());
    if (term.machines instanceof ShardMachine && term.machines.isSnapshotDue(context.snapshotEvents))
      this.begin('snapshot', () => this.snapshot(context.snapshotEvents));
  }

  private begin(name: string, task: () => Promise<unknown>): void {
    if (this.underWay.has(name)) return;
    const { database, log } = this.context;
    const complain = (error: unknown): void => {
      // Health already shows a lost database, and this runs many times a second.
      if (database.control.isConnected && !(error instanceof Unavailable))
        log.warn({ err: error, name }, 'upkeep failed');
    };
    this.underWay.set(
      name,
      task()
        .catch(complain)
        .finally(() => this.underWay.delete(name)),
    );
  }

  private async standForOffice(): Promise<void> {
    this.trouble = undefined;
    await this.processor
      .inTurn(() => undefined)
      .catch((error: unknown) => {
        if (!(error instanceof Unavailable && error.code === 'not-the-writer')) throw error;
      });
  }

  private async takeStock(term: Term): Promise<void> {
    const stops = new Stops(this.context.database, this.processor.rules.name);
    this.known = term;
    try {
      await this.processor.inTurn(async (current) => {
        await requireOffice(this.context.database, current.office);
        await stops.removeResumed('rules');
        current.heed(await stops.all());
      });
    } catch (error) {
      this.known = undefined;
      if (!isFencedOut(error)) throw error;
      this.processor.resign(term);
      return;
    }
    this.ticksSinceWrite = Infinity;
    this.context.onNewTerm();
  }

  private async write(): Promise<void> {
    this.ticksSinceWrite = 0;
    try {
      await this.writeBehind.write();
      this.trouble = undefined;
    } catch (error) {
      const isNew = this.trouble === undefined;
      this.trouble = `are not being written: ${(error as Error).message}`;
      if (isNew) throw error;
    }
  }

  /** Only the copying holds up the writer. */
  private async snapshot(everyEvents: number): Promise<void> {
    const { saved } = await this.processor.inTurn(({ machines, writer }) => ({
      saved:
        machines instanceof ShardMachine && machines.eventsSinceSnapshot >= everyEvents
          ? machines.snapshot(this.context.database, writer.seal())
          : undefined,
    }));
    await saved;
  }
}
