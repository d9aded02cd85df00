import type { Side } from './primitives.js';

/** Stands in where a file does not name a party. The two differ, so that they never look like a cross. */
export const UNKNOWN_MEMBER: Record<Side, string> = { buy: '(unknown buyer)', sell: '(unknown seller)' };

export const UNKNOWN_TRADER = '(unknown trader)';

export const hasUnknownParty = ({ buy, sell }: Record<Side, { member: string }>): boolean =>
  buy.member === UNKNOWN_MEMBER.buy || sell.member === UNKNOWN_MEMBER.sell;

/** The expiry of an instrument that is known only from its trades. */
export const NO_EXPIRY = '2999-12-31';

/** The topics, without prefix and version, on which other systems send trades, and whole order logs. */
export const TRADE_FEED_TOPIC = 'trade-feed';
export const ORDER_FEED_TOPIC = 'order-feed';
