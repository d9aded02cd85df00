import type { CaseScope, CommandOf, Trade } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { secondsBetween, SECONDS_PER_DAY } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import { type KnownTrade, referenceEntryOf, type Trades } from '../records/trades.js';

export type Opening = CommandOf<'applyForMistrade' | 'openMistrade'>;

const MOST_TRADES_IN_A_SPAN = 10_000;

export const invalid = (message: string): Refusal => new Refusal('invalid-command', message, 'invalid');

export const hasParty = ({ buy, sell }: Trade, member: string): boolean =>
  buy.member === member || sell.member === member;

export const partiesTo = (trades: readonly KnownTrade[]): string[] => [
  ...new Set(trades.flatMap(({ trade }) => [trade.buy.member, trade.sell.member])),
];

/** Which trades a command names, and their product. */
export function scopeOf(command: Opening, trades: Trades): { scope: CaseScope; product: string } | Refusal {
  const { member, orderId, tradeIds } = command;
  const isApplication = command.type === 'applyForMistrade';
  const namesSpan = !isApplication && (command.product ?? command.from ?? command.to) !== undefined;
  if ([orderId !== undefined, tradeIds !== undefined, namesSpan].filter(Boolean).length !== 1) {
    return invalid(
      isApplication
        ? 'orderId: give either "orderId" or "tradeIds"'
        : 'tradeIds: give either "tradeIds", or "member" with "orderId", or "product" with "from" and "to"',
    );
  }
  if (namesSpan) return spanOf(command);
  if (tradeIds) {
    // Another member's trade is answered like one that does not exist.
    const found = trades
      .withIds(tradeIds)
      .filter(({ trade }) => member === undefined || hasParty(trade, member));
    const seen = new Set(found.map(({ trade }) => trade.tradeId));
    const missing = tradeIds.find((tradeId) => !seen.has(tradeId));
    if (missing === undefined) return inOneProduct({ tradeIds }, found);
    const whose = member === undefined ? '' : ` of ${member}`;
    return new Refusal(
      'unknown-trade',
      `No regular trade "${missing}"${whose} has been seen.`,
      'not-seen-yet',
    );
  }
  if (member === undefined || orderId === undefined) return invalid('member: is required with "orderId"');
  const order = { member, orderId };
  const all = trades.ofOrder(member, orderId);
  const latest = all.toSorted((one, other) => one.trade.at.localeCompare(other.trade.at)).at(-1);
  const occurrence = latest && occurrenceOf(latest.trade, order);
  return inOneProduct(
    { ...order, occurrence },
    all.filter(({ trade }) => occurrenceOf(trade, order) === occurrence),
    `order "${orderId}" of ${member}`,
  );
}

/** Tells an order from others with its id: another engine's ids may come again at any time, and ours once their day is sealed. */
export function occurrenceOf(
  trade: Trade,
  { member, orderId }: { member: string; orderId?: string },
): string | undefined {
  const { serial, placedOn = trade.tradingDay } =
    [trade.buy, trade.sell].find((party) => party.member === member && party.orderId === orderId) ?? {};
  if (!trade.observed) return trade.origin === 'reported' ? undefined : placedOn;
  return serial === undefined
    ? `${trade.product} ${trade.instrument} ${trade.tradingDay}`
    : `${trade.product}:O${serial}`;
}

function spanOf({ product, from, to, at, member }: CommandOf<'openMistrade'>): ReturnType<typeof scopeOf> {
  if (product === undefined || from === undefined || to === undefined) {
    return invalid('product: a span needs "product", "from" and "to"');
  }
  if (member !== undefined) return invalid("member: a span holds every member's trades");
  if (to < from) return invalid('to: must not be before "from"');
  if (to > at) return invalid('to: must not be in the future');
  if (secondsBetween(from, to) > SECONDS_PER_DAY) return invalid('to: a span may be at most 24 hours long');
  return { scope: { from, to }, product };
}

function inOneProduct(scope: CaseScope, found: KnownTrade[], named = 'these'): ReturnType<typeof scopeOf> {
  const [product, other] = new Set(found.map(({ trade }) => trade.product));
  if (product === undefined)
    return new Refusal('no-trades', `No trade of ${named} has been seen.`, 'not-seen-yet');
  if (other === undefined) return { scope, product };
  return new Refusal(
    'several-products',
    `The trades are in ${product} and ${other}. A case is about one product.`,
  );
}

export interface TradesInScope {
  named: KnownTrade[];
  /** Trades of the stops that a named trade's entry triggered. */
  followOns: KnownTrade[];
  all: KnownTrade[];
}

/** Resolved afresh at every step: an order may have traded again since the case was opened. */
export function tradesOf(desk: Desk, { scope }: Pick<MistradeCase, 'scope'>): TradesInScope {
  const named = namedTrades(desk, scope);
  const namedIds = new Set(named.map(({ trade }) => trade.tradeId));
  const follows = followerOf(named);
  const followOns = desk.trades
    .ofSameEntries(named)
    .filter((known) => !namedIds.has(known.trade.tradeId) && follows(known));
  return { named, followOns, all: [...named, ...followOns] };
}

/** Mistrade regulations 1.1.2. A stop that traded before the first of `causes` in its entry is no consequence. */
export function followerOf(causes: readonly KnownTrade[]): (known: KnownTrade) => boolean {
  const firstInEntry = new Map<string, number>();
  for (const cause of causes.toReversed()) {
    const { entryId, tradeSequence } = cause.trade;
    firstInEntry.set(entryId, tradeSequence).set(referenceEntryOf(cause), tradeSequence);
  }
  return (known) => {
    const { buy, sell, tradeSequence } = known.trade;
    const entries = [buy, sell].flatMap(({ triggered, triggeredBy = triggered && known.trade.entryId }) =>
      triggeredBy === undefined ? [] : [triggeredBy, referenceEntryOf(known)],
    );
    return entries.some((entryId) => tradeSequence > (firstInEntry.get(entryId) ?? Infinity));
  };
}

/** A scope with no occurrence holds all that the id names here, as cases of stored format 1 do. */
const isOfOrder = (trade: Trade, scope: Extract<CaseScope, { orderId: string }>): boolean =>
  scope.occurrence === undefined ? !trade.observed : occurrenceOf(trade, scope) === scope.occurrence;

function namedTrades({ trades, product }: Desk, scope: CaseScope): KnownTrade[] {
  if ('tradeIds' in scope) return trades.withIds(scope.tradeIds);
  if ('from' in scope) return trades.inSpan(product, scope.from, scope.to, MOST_TRADES_IN_A_SPAN);
  return trades
    .ofOrder(scope.member, scope.orderId)
    .filter(({ trade }) => trade.product === product && isOfOrder(trade, scope));
}

/** The case's trades, once the whole of their entries has been seen. */
export function completeTradesOf(
  desk: Desk,
  mistradeCase: Pick<MistradeCase, 'scope'>,
): TradesInScope | Refusal {
  const trades = tradesOf(desk, mistradeCase);
  if ('from' in mistradeCase.scope && trades.named.length > MOST_TRADES_IN_A_SPAN) {
    return new Refusal(
      'too-many-trades',
      'The span holds more than 10,000 trades. Open a case for each part of it.',
    );
  }
  if (!desk.arriving.includesAny(trades.named)) return trades;
  return new Refusal(
    'trades-arriving',
    'Further trades of the same entry are still on their way.',
    'not-seen-yet',
  );
}
