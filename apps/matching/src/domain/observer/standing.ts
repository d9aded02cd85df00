import type { FactOf, TradeDifference } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { type Day, present } from '#lib/values';
import { isSameTrade } from '../mirror/fills.js';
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
  return {
    first: record.trade,
    last,
    differences: differencesOf(fact, last.trade, at),
    isKnown: versions.some(
      ({ trade }) => !differencesOf(fact, trade, at).some(({ field }) => TERMS.has(field)),
    ),
  };
}

/**
 * The recorded trade that goes by the fact's id. In an order log several fills may share an id, so there it must also
 * have the fact's time and orders, and come from an earlier upload.
 */
export function namesakeOf(
  trades: TradeRegister,
  fact: Fill,
  { tradingDay, importId }: { tradingDay: Day; importId?: string },
): Standing | undefined {
  const { tradeId, instrument } = fact;
  if (tradeId === undefined) return undefined;
  const { namesakes } = trades.lookUp({ product: '', instrument, tradingDay, tradeId });
  const isMended = ({ trade }: RegisteredTrade): boolean =>
    trade.imported !== undefined &&
    trade.imported.importId !== importId &&
    trade.at === fact.time &&
    (fact.buyOrderId ?? fact.sellOrderId) !== undefined &&
    isSameTrade(trade, { ...fact, price: trade.price, quantity: trade.quantity });
  const meant = fact.origin === 'reported' ? namesakes : namesakes.filter(isMended);
  const standings = meant.map((record) => standingOf(trades, fact, record));
  return (
    standings.find(({ isKnown }) => isKnown) ?? standings.find(({ last }) => last.reversedIn === undefined)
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
