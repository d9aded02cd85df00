import { type FactOf, isVenuesOwn, type Product } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { type FileCancel, type FileTrade, quoted, reportedTrade, type TradeFile } from '#lib/trade-files';
import { decimal, groupBy } from '#lib/values';
import { factOfTrade, type ObservedTrade, type RegisteredTrade, standingOf } from '../domain/index.js';
import { counterpartsOf } from './counterparts.js';
import { EarlierTrades } from './earlier-trades.js';
import { knownTradeStep, retelling } from './known-trade-step.js';
import type { Step, UploadContext } from './upload.js';

type RowFact = FactOf<'trade'> & { line: number };

const factOf = (trade: FileTrade): RowFact => ({
  ...factOfTrade({ ...reportedTrade(trade), tradeId: trade.writtenId ?? trade.tradeId }, trade.at),
  line: trade.row,
  aliases: trade.aliases?.slice(0, 10),
});

/** A row that names no party says nothing of that of a trade that is there. */
const toldOf = (trade: FileTrade): RowFact => ({
  ...factOf(trade),
  buyer: trade.buy?.member,
  seller: trade.sell?.member,
});

/** Sets a trade file against the trades that are there, a day at a time. */
export class TradeFilePlan {
  private readonly earlier: EarlierTrades;

  constructor(
    private readonly file: TradeFile,
    private readonly assumed: ReadonlyMap<string, Product>,
    private readonly context: UploadContext,
  ) {
    this.earlier = new EarlierTrades(context);
  }

  /** Each day's steps. Where a product's day changes, its earlier uploads' trades are told again among them. */
  async *days(): AsyncGenerator<Step[]> {
    const { zone } = this.context;
    yield await this.cancellations();
    for (const [day, trades] of groupBy(this.file.trades, ({ at }) => zone.dayOf(at))) {
      this.earlier.forget();
      const recorded = await this.earlier.on(day);
      const steps = await this.stepsOf(trades, recorded);
      yield [...this.retold(steps, recorded), ...steps];
    }
  }

  private async stepsOf(trades: FileTrade[], recorded: RegisteredTrade[]): Promise<Step[]> {
    const { register } = this.earlier;
    const rows = trades.map((trade) => ({ trade, fact: toldOf(trade) }));
    const found = counterpartsOf(rows, recorded, register, this.context);
    const steps: Step[] = [];
    for (const row of rows) {
      const { trade, fact } = row;
      let standing = found.get(row);
      if (!standing && trade.corrects?.length) {
        const original = await this.earlier.named(trade.corrects, trade, () => true);
        standing = original && standingOf(register, fact, original);
      }
      if (standing instanceof Refusal) steps.push({ row: trade.row, outcome: standing, facts: [] });
      else if (standing)
        steps.push(knownTradeStep(fact, standing, this.context, trade.corrects !== undefined));
      else steps.push({ row: trade.row, outcome: 'new', facts: [factOf(trade)] });
    }
    return steps;
  }

  private retold(steps: Step[], recorded: RegisteredTrade[]): Step[] {
    const productOf = new Map(this.context.venue.instruments.map(({ id, product }) => [id, product]));
    const groupOf = (instrument = ''): string | undefined =>
      productOf.get(instrument) ?? this.assumed.get(instrument)?.id;
    const facts = steps.flatMap((step) => step.facts);
    const changedProducts = new Set(facts.map(({ instrument }) => groupOf(instrument)));
    const changed = new Set(facts.map(({ recordedAs }) => recordedAs));
    const isContext = ({ origin, imported, observed, instrument }: ObservedTrade): boolean =>
      origin === 'reported' &&
      imported !== undefined &&
      (observed?.source ?? this.context.source) === this.context.source &&
      changedProducts.has(groupOf(instrument) ?? '');
    return recorded
      .filter(({ trade }) => isContext(trade))
      .map(({ trade }) => retelling(trade, changed.has(trade.tradeId)));
  }

  private async cancellations(): Promise<Step[]> {
    const steps: Step[] = [];
    for (const cancel of this.file.cancels) {
      const { row, references, at, fault } = cancel;
      const original = await this.earlier.named(references, cancel, (trade) => hasTermsOf(cancel, trade));
      const last = original && this.earlier.register.versionsOf(original).at(-1);
      if (!original || !last) {
        const message = `cancels ${quoted(references[0] ?? '')}, which is neither in the file nor imported`;
        if (fault) steps.push({ row, outcome: new Refusal('unknown-trade', message), facts: [] });
      } else if (isVenuesOwn(last.reversedIn)) steps.push({ row, outcome: 'there', facts: [] });
      else {
        const { tradeId, instrument, at: tradedAt } = original.trade;
        const time = at !== undefined && at > tradedAt ? at : this.context.now;
        const fact = {
          event: 'trade-cancel',
          time,
          line: row,
          instrument,
          tradeId: references[0] ?? '',
          recordedAs: tradeId,
        } as const;
        const change = { row, tradeId, tradedAt, remedy: 'annul' as const, differences: [], applied: true };
        steps.push({ row, outcome: 'cancels', facts: [fact], change });
      }
    }
    return steps;
  }
}

/** A reversal may have its sides turned round, and some systems write zero for what they do not repeat. */
function hasTermsOf({ price, quantity, members }: FileCancel, trade: ObservedTrade): boolean {
  const parties = [trade.buy.member, trade.sell.member];
  return (
    (!Number(price) || decimal(trade.price).eq(price ?? 0)) &&
    (!quantity || quantity === trade.quantity) &&
    members.every((member) => parties.includes(member))
  );
}
