import {
  type FactOf,
  isSame,
  isVenuesOwn,
  type OrderFact,
  type Party,
  type Side,
  type Trade,
  UNKNOWN_MEMBER,
  venuesOwnCase,
} from '#lib/contracts';
import { laterOf, present } from '#lib/values';
import { type CounterTrades, counterTrades, reversalOf } from '../trades/counter-trades.js';
import type { Observation } from './observation.js';
import { shortest } from './orders.js';
import { memberOf, toldParty } from './parties.js';
import type { ObservedTrade, RegisteredTrade } from './trade-register.js';
import { feeTermsOf, legsAt } from './trade-terms.js';

/** `recordedAs`: the trade's id here, where an upload has worked out which one is meant. */
export type Amendment = FactOf<'trade-cancel' | 'trade-correct'> & { recordedAs?: string };

export const isAmendment = (fact: OrderFact): fact is Amendment =>
  fact.event === 'trade-cancel' || fact.event === 'trade-correct';

/** The venue's own cancellation or correction: a counter-trade, and for a correction a new trade. No order comes back. */
export function amendTrade(seen: Observation, product: string, fact: Amendment): void {
  const { trades } = seen.state;
  const { recordedAs } = fact;
  const meant =
    recordedAs === undefined ? meantBy(seen, product, fact) : [trades.get(product, recordedAs) ?? []].flat();
  // One right quantity cannot be shared out among several fills.
  const isUnclear = meant.length > 1 && fact.event === 'trade-correct' && fact.quantity !== undefined;
  if (meant.length === 0 || isUnclear) {
    seen.note('unknown-trade', fact);
    return;
  }
  const before = seen.events.length;
  for (const record of meant) amend(seen, trades.versionsOf(record), fact);
  if (seen.events.length === before) seen.note('repeat', fact);
}

/** A party that is told late owes its fee and holds its position, so the trade is corrected. What a case has decided stays. */
export function nameParty(
  seen: Observation,
  record: RegisteredTrade,
  side: Side,
  party: Party,
  fact: FactOf<'trade'>,
): void {
  const versions = seen.state.trades.versionsOf(record);
  const { trade, reversedIn } = present(versions.at(-1), "a trade's last version");
  const isNews = trade[side].member === UNKNOWN_MEMBER[side] && party.member !== UNKNOWN_MEMBER[side];
  const isDecided = versions.some((version) => version.reversedIn && !isVenuesOwn(version.reversedIn));
  if (!isNews || isDecided || reversedIn !== undefined) return;
  const { price, quantity, buy, sell } = trade;
  const { origin, aggressor } = record.trade;
  const whole = withDeal(seen, trade, { price, quantity, buy, sell, [side]: party });
  book(
    seen,
    { trade },
    whole,
    { time: laterOf(fact.time, trade.at), line: fact.line },
    { origin, aggressor },
  );
}

/** The fills of the last match that had the id. Another source's count only if this one has none, as it may have told them first. */
function meantBy({ state, origin }: Observation, product: string, fact: Amendment): RegisteredTrade[] {
  const { tradeId, fillId, instrument, time } = fact;
  const name = { product, instrument, tradingDay: state.catalogue.timeZone.dayOf(time), tradeId };
  const named = state.trades
    .latest(name, time)
    .filter(
      ({ trade }) =>
        (trade.observed ?? trade.imported) && (fillId === undefined || trade.observed?.fillId === fillId),
    );
  const own = named.filter(({ trade }) => trade.observed?.source === origin.name);
  const candidates = own.length > 0 ? own : named;
  const earlier = candidates.filter(({ trade }) => trade.at <= time);
  const last = (earlier.length > 0 ? earlier : candidates).reduce<ObservedTrade | undefined>(
    (latest, { trade }) => (latest && latest.at > trade.at ? latest : trade),
    undefined,
  );
  return candidates.filter(({ trade }) => trade.at === last?.at || trade.entryId === last?.entryId);
}

function amend(seen: Observation, versions: RegisteredTrade[], fact: Amendment): void {
  const { trade, reversedIn } = present(versions.at(-1), "a trade's last version");
  const lastChange = versions.findLast((version) => version.reversedIn !== undefined);
  const byCase = isVenuesOwn(lastChange?.reversedIn) ? undefined : lastChange;
  const right = fact.event === 'trade-correct' ? corrected(seen, trade, fact) : undefined;
  const isOverruled =
    right && !byCase && (reversedIn !== undefined || (trade.kind === 'replacement' && fact.time < trade.at));
  const agrees = right ? reversedIn === undefined && isSameDeal(right, trade) : reversedIn !== undefined;
  const { product } = trade;
  if (byCase?.reversedIn !== undefined) {
    const link = { caseId: byCase.reversedIn, tradeId: byCase.trade.tradeId, agrees };
    seen.record({ type: 'VenueAmendmentLinked', at: fact.time, product, ...link });
  }
  if (!agrees && !isOverruled) book(seen, { trade, reversedIn }, right, fact);
}

/** Reverses the trade unless that has been done, and enters the right one if there is one. */
function book(
  seen: Observation,
  { trade, reversedIn }: RegisteredTrade,
  right: Trade | undefined,
  { time, line }: Pick<Amendment, 'time' | 'line'>,
  completes?: Pick<Trade, 'origin' | 'aggressor'>,
): void {
  const { name: source, lacks, receivedAt } = seen.origin;
  const observed = { ...trade.observed, source, receivedAt, line, lacks, completes: undefined };
  const entry: CounterTrades = {
    at: time,
    tradingDay: seen.state.catalogue.timeZone.dayOf(time),
    first: seen.state.nextTradeNumber(trade.product),
    originalTradeId: trade.tradeId,
    caseId: venuesOwnCase(trade.tradeId),
    reversal: reversedIn === undefined ? { ...reversalOf(quoted(trade)), observed } : undefined,
    replacement: right && { ...right, observed: { ...observed, completes } },
  };
  for (const event of counterTrades(entry)) seen.record(event);
}

export const quoted = ({ type, eventId, ...trade }: ObservedTrade): Trade => ({ sequence: 0, ...trade });

const isSameDeal = (one: Trade, other: ObservedTrade): boolean =>
  one.price === other.price &&
  one.quantity === other.quantity &&
  isSame([one.buy, one.sell], [other.buy, other.sell]);

/** What the correction does not name stays as it was. */
function corrected(seen: Observation, trade: ObservedTrade, fact: FactOf<'trade-correct'>): Trade {
  const first = firstVersionOf(seen, trade);
  const partyOn = (side: Side): Party => {
    const member = memberOf(fact, side);
    if (member === undefined || member === trade[side].member) {
      const told = Object.entries<unknown>(fact[side] ?? {}).filter(([, value]) => value !== undefined);
      return { ...trade[side], ...Object.fromEntries(told) };
    }
    return toldParty(seen.state, { ...fact, time: first.at }, side, member);
  };
  return withDeal(seen, trade, {
    price: shortest(fact.price ?? trade.price),
    quantity: fact.quantity ?? trade.quantity,
    buy: partyOn('buy'),
    sell: partyOn('sell'),
  });
}

/** On the terms of the trade's own time. */
function withDeal(
  seen: Observation,
  trade: ObservedTrade,
  deal: Pick<Trade, 'price' | 'quantity' | Side>,
): Trade {
  const { catalogue } = seen.state;
  const first = firstVersionOf(seen, trade);
  const terms = catalogue.productAt(catalogue.instruments.get(trade.instrument)?.product ?? '', first.at);
  const hasOtherPayer = (['buy', 'sell'] as const).some(
    (side) => deal[side].account !== trade[side].account || deal[side].member !== trade[side].member,
  );
  return {
    ...quoted(trade),
    ...deal,
    ...(terms && hasOtherPayer && feeTermsOf(terms, deal)),
    legs: trade.legs && legsAt(seen.state, first, deal),
  };
}

function firstVersionOf(seen: Observation, trade: ObservedTrade): ObservedTrade {
  const earlier = trade.originalTradeId && seen.state.trades.get(trade.product, trade.originalTradeId);
  return earlier ? firstVersionOf(seen, earlier.trade) : trade;
}
