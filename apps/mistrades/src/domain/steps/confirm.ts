import {
  type AdjustedTrade,
  type AffectedSide,
  type Draft,
  type EventOf,
  type Party,
  side,
} from '#lib/contracts';
import { groupBy } from '#lib/values';
import type { Desk, Drafts } from '../records/desk.js';
import { inPortions } from '../records/portions.js';

// Mistrade regulations 4.3, and trading conditions (2025) 2.9.8: every link of the clearing chain is affected.

type Ordered = Draft<EventOf<'AdjustmentOrdered'>>;

export type MembersSide = AffectedSide & { member: string };

export function adjustedTradeOf({ at, trade, adjustment, edition, clause }: Ordered): AdjustedTrade {
  const { tradeId, product, instrument, price, quantity, part } = trade;
  const correctedPrice = 'price' in adjustment ? adjustment.price : undefined;
  const terms = { product, instrument, price, quantity, part, correctedPrice };
  return { tradeId, at, remedy: adjustment.remedy, tradedAt: trade.at, ...terms, edition, clause };
}

/** The trading members of an adjustment, each with its party in the trade. */
export function tradingSides({ trade, adjustment }: Ordered): [MembersSide, Party][] {
  const takeover = adjustment.remedy === 'takeover' ? adjustment : undefined;
  const sideOf = (
    party: Party,
    one: AffectedSide['side'],
    role?: AffectedSide['takeover'],
  ): [MembersSide, Party] => [
    { member: party.member, side: one, trader: party.trader, orderId: party.orderId, takeover: role },
    party,
  ];
  return [
    ...side.options.map((one) => sideOf(trade[one], one, takeover?.side === one ? 'released' : undefined)),
    ...(takeover ? [sideOf(takeover.by, takeover.side, 'takes-over')] : []),
  ];
}

/** A trading member's side, and that of each member between it and the central counterparty. */
export const alongChain = (own: MembersSide, { clearingChain }: Party): MembersSide[] => [
  own,
  ...clearingChain
    .slice(0, -1)
    .map((member) => ({ member, side: own.side, onBehalfOf: own.member, takeover: own.takeover })),
];

/** For the adjustments that one step of a case orders. */
export function confirmations({ venue, product }: Desk, orders: readonly Ordered[]): Drafts {
  const [first] = orders;
  if (!first) return [];
  const { at, caseId } = first;
  const { clause } = venue.rulesAt(at, product).clauses.confirmation;
  const lines = orders.flatMap((order) =>
    tradingSides(order)
      .flatMap(([own, party]) => alongChain(own, party))
      .map(({ member, ...affected }) => ({ member, line: { ...adjustedTradeOf(order), ...affected } })),
  );
  return [...groupBy(lines, ({ member }) => member)].flatMap(([member, own]) =>
    inPortions(own.map(({ line }) => line)).map(
      (trades) => ({ type: 'ConfirmationIssued', at, product, caseId, member, clause, trades }) as const,
    ),
  );
}
