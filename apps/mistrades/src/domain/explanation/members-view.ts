import type { Explanation } from './schema.js';

/** What a member may know of a case; nothing if it has no part in it. Each field is let through by name. */
export function seenBy(member: string, whole: Explanation): Explanation | undefined {
  const { caseId, product, status, openedAt, exOfficio, cause, recommendation, decision, preview } = whole;
  const isApplicant = whole.applicant?.member === member;
  const ifApplicant = <Value>(value: Value): Value | undefined => (isApplicant ? value : undefined);
  const own = (name: string | undefined): string | undefined => (name === member ? name : undefined);
  const isOwn = (item: { member: string }): boolean => item.member === member;
  const isParty = ({ buyer, seller }: { buyer?: string; seller?: string }): boolean =>
    buyer === member || seller === member;

  const trades = whole.trades
    .filter((trade) => isParty(trade) || (isApplicant && trade.remedy === 'takeover'))
    .map((trade) => ({
      ...trade,
      buyer: own(trade.buyer),
      seller: own(trade.seller),
      benefitingMember: own(trade.benefitingMember),
      releasedMember: own(trade.releasedMember),
      loss: ifApplicant(trade.loss),
    }));
  if (trades.length === 0) return undefined;
  const bookings = preview.bookings.filter(isParty).map((booking) => ({
    ...booking,
    buyer: own(booking.buyer),
    seller: own(booking.seller),
    fees: booking.fees.filter(isOwn),
  }));

  return {
    caseId,
    product,
    status,
    openedAt,
    exOfficio,
    cause,
    applicant: ifApplicant(whole.applicant),
    receivedAt: ifApplicant(whole.receivedAt),
    firstReceivedAt: ifApplicant(whole.firstReceivedAt),
    reason: ifApplicant(whole.reason),
    scope: ifApplicant(whole.scope),
    recommendation,
    objectors: whole.objectors.filter((name) => name === member),
    decision: decision && {
      ...decision,
      actor: undefined,
      grounds: ifApplicant(decision.grounds),
      handlingFee: ifApplicant(decision.handlingFee),
    },
    withdrawal: whole.withdrawal && { at: whole.withdrawal.at, reason: ifApplicant(whole.withdrawal.reason) },
    conditions: ifApplicant(whole.conditions) ?? [],
    warnings: ifApplicant(whole.warnings) ?? [],
    trades,
    valuations: [],
    preview: { bookings, handlingFee: ifApplicant(preview.handlingFee) },
    choices: whole.choices.filter(isOwn),
    takeovers: whole.takeovers.filter(isOwn),
    otherTakeovers: whole.otherTakeovers.filter(isOwn),
  };
}
