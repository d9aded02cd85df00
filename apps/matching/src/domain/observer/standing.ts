import type { FactOf, Source, TradeDifference } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { type Day, present } from '#lib/values';
import type { MirrorState } from '../mirror/mirror-state.js';
import { shortest } from '../mirror/orders.js';
import type { ObservedTrade, RegisteredTrade, TradeRegister } from '../mirror/trade-register.js';

type Fill = FactOf<'trade'>;

/** A recorded trade that a fact is about, with what the fact tells otherwise. */
export interface Standing {
  first: ObservedTrade;
  last: RegisteredTrade;
  /** From the trade as it stands now. */
  differences: TradeDifference[];
  /** The fact tells the terms of the trade, or those from before a correction. */
  isKnown: boolean;
  /** It tells only those from before a correction. */
  isOutdated: boolean;
}

const TERMS = new Set(['time', 'price', 'quantity', 'buyer', 'seller']);

function differencesOf(fact: Fill, trade: ObservedTrade, time: string): TradeDifference[] {
  const details = (['buy', 'sell'] as const).flatMap((side) =>
    (['trader', 'account', 'owner'] as const).map(
      (detail) =>
        [
          `${side === 'buy' ? 'buyer' : 'seller'}'s ${detail}`,
          trade[side][detail],
          trade.imported && fact[side]?.[detail],
        ] as const,
    ),
  );
  const pairs = [
    ['time', time, fact.time],
    ['price', trade.price, shortest(fact.price)],
    ['quantity', String(trade.quantity), String(fact.quantity)],
    ['buyer', trade.buy.member, fact.buyer],
    ['seller', trade.sell.member, fact.seller],
    ...details,
  ] as const;
  return pairs.flatMap(([field, was, is]) => (is === undefined || is === was ? [] : { field, was, is }));
}

export function standingOf(trades: TradeRegister, fact: Fill, record: RegisteredTrade): Standing {
  const versions = trades.versionsOf(record);
  const last = present(versions.at(-1), "a trade's last version");
  const { at } = record.trade;
  const hasTermsOf = ({ trade }: RegisteredTrade): boolean =>
    !differencesOf(fact, trade, at).some(({ field }) => TERMS.has(field));
  const isKnown = versions.some(hasTermsOf);
  const differences = differencesOf(fact, last.trade, at);
  return { first: record.trade, last, differences, isKnown, isOutdated: isKnown && !hasTermsOf(last) };
}

/** Each of the venue's sources has its own range of ids. A trade with another time and other terms is then another trade. */
export const isOfAnotherRange = (
  { first, differences }: Standing,
  source: string,
  sources: readonly Source[] = [],
): boolean =>
  sources.filter(({ id }) => id === source || id === first.observed?.source).length === 2 &&
  differences[0]?.field === 'time' &&
  TERMS.has(differences[1]?.field ?? '');

/** The recorded trade that goes by the id of a trade that is told alone. */
export function namesakeOf(
  { trades, catalogue }: MirrorState,
  fact: Fill,
  tradingDay: Day,
  source: string,
): Standing | undefined {
  const { tradeId, instrument } = fact;
  if (tradeId === undefined) return undefined;
  const standings = trades
    .lookUp({ product: '', instrument, tradingDay, tradeId })
    .namesakes.map((record) => standingOf(trades, fact, record));
  return (
    standings.find(({ isKnown }) => isKnown) ??
    standings.find(
      (one) =>
        one.last.reversedIn === undefined && !isOfAnotherRange(one, source, catalogue.settings?.sources),
    )
  );
}

/** Why a fact about a recorded trade cannot simply be passed over, if it cannot. */
export function refusalOfKnown(
  { first, differences, isKnown }: Standing,
  isBooked: boolean,
): Refusal | undefined {
  if (!isKnown) {
    const message = `The id "${first.observed?.tradeId ?? first.tradeId}" belongs to a trade with another ${differences[0]?.field ?? ''}.`;
    return new Refusal('id-reused', message, 'conflict');
  }
  if (!isBooked || first.imported?.booked !== false) return undefined;
  return new Refusal(
    'imported-unbooked',
    'The trade was imported without booking, and cannot be booked now.',
    'conflict',
  );
}
