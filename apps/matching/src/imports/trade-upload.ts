import type { Product } from '#lib/contracts';
import { assumedProducts, type TradeFile } from '#lib/trade-files';
import { TradeFilePlan } from './trade-file-plan.js';
import { FACTS_PER_PORTION, type Portion, type Step, type Upload, type UploadContext } from './upload.js';

/** A trade file is held in memory, since its rows may be in any order. */
export class TradeUpload implements Upload {
  readonly assumed: Map<string, Product>;
  private planned: Portion[] | undefined;

  constructor(
    private readonly file: TradeFile,
    private readonly context: UploadContext,
  ) {
    const { venue, query } = context;
    this.assumed = assumedProducts(query.assumeMissing ? file.trades : [], venue, query.range, query.lot);
  }

  get size(): number {
    return this.file.trades.length;
  }

  describe(): ReturnType<Upload['describe']> {
    const { format, headers, columns, unreadColumns, passedOver, notes } = this.file;
    return { kind: 'trades', format, headers, columns, unreadColumns, passedOver, notes };
  }

  async *portions(): AsyncGenerator<Portion> {
    if (this.planned) {
      yield* this.planned;
      return;
    }
    // What such a row cancels may have come with an earlier file.
    const settledHere = new Set(this.file.cancels.map(({ fault }) => fault));
    const planned: Portion[] = [
      { steps: [], faults: this.file.faults.filter((fault) => !settledHere.has(fault)) },
    ];
    yield* planned;
    for await (const steps of new TradeFilePlan(this.file, this.assumed, this.context).days()) {
      const portions = inPortions(steps);
      for (const portion of portions) planned.push(portion);
      yield* portions;
    }
    this.planned = planned;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

/** Corrections go first, so that a trade is retold as it stands after them. */
function inPortions(steps: Step[]): Portion[] {
  const sorted = steps
    .map((step) => ({ step, time: step.facts.find(({ event }) => event === 'trade')?.time ?? '' }))
    .sort((one, other) => Number(one.time > other.time) - Number(one.time < other.time));
  return Array.from({ length: Math.ceil(sorted.length / FACTS_PER_PORTION) }, (_, index) => ({
    lacks: ['requests', 'book'],
    steps: sorted.slice(index * FACTS_PER_PORTION, (index + 1) * FACTS_PER_PORTION).map(({ step }) => step),
  }));
}
