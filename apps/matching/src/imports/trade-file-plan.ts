import { type FactOf, isVenuesOwn, type Product } from '#lib/contracts';
import { keyOf, Refusal } from '#lib/kernel';
import { type FileCancel, type FileTrade, quoted, reportedTrade, type TradeFile } from '#lib/trade-files';
import { decimal, groupBy } from '#lib/values';
import {
  factOfTrade,
  type ObservedTrade,
  type RegisteredTrade,
  standingOf,
  type ToldFact,
} from '../domain/index.js';
import { EarlierTrades } from './earlier-trades.js';
import { knownTradeStep } from './known-trade-step.js';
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

  /** The steps in time order. Where a product's day changes, its earlier uploads' trades are told again among them. */
  async *days(): AsyncGenerator<{ steps: Step[]; retold: ToldFact[] }> {
    const { zone } = this.context;
    yield { steps: await this.cancellations(), retold: [] };
    for (const [day, trades] of groupBy(this.file.trades, ({ at }) => zone.dayOf(at))) {
      this.earlier.forget();
      const recorded = await this.earlier.on(day);
      const steps = await this.stepsOf(trades, recorded);
      yield { steps, retold: this.retold(steps, recorded) };
    }
  }

  private async stepsOf(trades: FileTrade[], recorded: RegisteredTrade[]): Promise<Step[]> {
    const { register } = this.earlier;
    const named = groupBy(recorded, ({ trade }) =>
      keyOf(trade.instrument, trade.observed?.tradeId ?? trade.tradeId),
    );
    const rows = trades.map((trade) => {
      const fact = toldOf(trade);
      const ids = new Set([trade.tradeId, trade.writtenId ?? trade.tradeId]);
      const standings = [...ids]
        .flatMap((id) => named.get(keyOf(fact.instrument, id)) ?? [])
        .map((record) => standingOf(register, fact, record));
      const standing = standings.find(({ isKnown }) => isKnown) ?? standings.at(-1);
      return { trade, fact, standing };
    });

    // An id made from the content changes with it. Such a row is the mended form of a trade that the file no longer has.
    const inFile = new Set(rows.map(({ standing }) => standing?.first.tradeId));
    const left = recorded.filter(
      ({ trade }) => !inFile.has(trade.tradeId) && trade.imported && MADE_UP_ID.test(trade.tradeId),
    );
    const leftAt = groupBy(left, ({ trade }) => keyOf(trade.instrument, trade.at));
    // Two parts of a day may meet at an instant, whose trades are then alike by chance.
    const seams = rows.some(({ standing }) => standing) ? [] : [trades[0]?.at, trades.at(-1)?.at];
    const mayBeMended = ({ tradeId, at }: FileTrade): boolean =>
      MADE_UP_ID.test(tradeId) && (seams[0] === seams[1] || !seams.includes(at));
    const steps: Step[] = [];
    for (const { trade, fact, ...row } of rows) {
      let { standing } = row;
      const others = leftAt.get(keyOf(fact.instrument, fact.time)) ?? [];
      if (!standing && mayBeMended(trade)) {
        const near = others.map((record) => standingOf(register, fact, record));
        const place = near.findIndex(({ isKnown, differences }) => isKnown || differences.length === 1);
        standing = near[place];
        if (standing) others.splice(place, 1);
      }
      if (!standing && trade.corrects?.length) {
        const original = await this.earlier.named(trade.corrects, trade, () => true);
        standing = original && standingOf(register, fact, original);
      }
      steps.push(
        standing
          ? knownTradeStep(fact, standing, this.context, trade.corrects !== undefined)
          : { row: trade.row, outcome: 'new', facts: [factOf(trade)] },
      );
    }
    return steps;
  }

  private retold(steps: Step[], recorded: RegisteredTrade[]): ToldFact[] {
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
      .map(({ trade: { at: time, instrument, price, quantity, tradeId } }) => ({
        event: 'trade',
        ...{ time, instrument, price, quantity, recordedAs: tradeId },
        isChanged: changed.has(tradeId) || undefined,
      }));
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

const MADE_UP_ID = /^[\da-f]{16}(?:-\d+)?$/;

/** A reversal may have its sides turned round, and some systems write zero for what they do not repeat. */
function hasTermsOf({ price, quantity, members }: FileCancel, trade: ObservedTrade): boolean {
  const parties = [trade.buy.member, trade.sell.member];
  return (
    (!Number(price) || decimal(trade.price).eq(price ?? 0)) &&
    (!quantity || quantity === trade.quantity) &&
    members.every((member) => parties.includes(member))
  );
}
