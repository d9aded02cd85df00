import { type FactOf, type Party, type Side, UNKNOWN_MEMBER } from '#lib/contracts';
import type { MirrorState } from './mirror-state.js';
import type { MirroredOrder } from './mirrored-book.js';
import type { Observation } from './observation.js';

type Fill = FactOf<'trade'>;

export const orderIdOf = (fact: Pick<Fill, 'buyOrderId' | 'sellOrderId'>, side: Side) =>
  side === 'buy' ? fact.buyOrderId : fact.sellOrderId;
export const memberOf = (fact: Pick<Fill, 'buyer' | 'seller'>, side: Side) =>
  side === 'buy' ? fact.buyer : fact.seller;

/** All that is known of a party whose order is not. */
export function toldParty(
  { catalogue }: MirrorState,
  fact: Fill | FactOf<'trade-correct'>,
  side: Side,
  member: string,
): Party {
  const clearingChain = catalogue.clearingChainAt(member, fact.time);
  return { member, ...fact[side], orderId: orderIdOf(fact, side), clearingChain };
}

export function partyOf(
  { state, origin }: Observation,
  fact: Fill,
  side: Side,
  order: MirroredOrder | undefined,
): Party {
  const member = memberOf(fact, side) ?? order?.terms.member ?? UNKNOWN_MEMBER[side];
  if (!order) return toldParty(state, fact, side, member);
  const clearingChain = state.catalogue.clearingChainAt(member, fact.time);
  const told = fact[side];
  const { terms, isEntryKnown } = order;
  const ifKnown = <Field extends 'trader' | 'account' | 'openClose'>(field: Field) =>
    terms.unknown?.includes(field) ? undefined : terms[field];
  return {
    member,
    trader: ifKnown('trader') ?? told?.trader,
    orderId: terms.orderId,
    account: ifKnown('account') ?? told?.account,
    openClose: ifKnown('openClose') ?? told?.openClose,
    owner: terms.owner ?? told?.owner,
    orderType: terms.orderType,
    serial: terms.serial,
    orderMember: member === terms.member ? undefined : terms.member,
    orderQuantity: Math.max(order.quantity, fact.quantity),
    limit: order.price,
    remaining: Math.max(0, order.remaining - fact.quantity),
    enteredAt: isEntryKnown ? order.enteredAt : told?.enteredAt,
    bookAtEntry: isEntryKnown && !origin.lacks.includes('book') ? order.bookAtEntry : undefined,
    clearingChain,
  };
}
