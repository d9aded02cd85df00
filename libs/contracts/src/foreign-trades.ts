import type { Side } from './primitives.js';

/** Stands in where a file does not name a party. The two differ, so that they never look like a cross. */
export const UNKNOWN_MEMBER: Record<Side, string> = { buy: '(unknown buyer)', sell: '(unknown seller)' };

export const UNKNOWN_TRADER = '(unknown trader)';

export const hasUnknownParty = ({ buy, sell }: Record<Side, { member: string }>): boolean =>
  buy.member === UNKNOWN_MEMBER.buy || sell.member === UNKNOWN_MEMBER.sell;

/** The expiry of an instrument that is known only from its trades. */
export const NO_EXPIRY = '2999-12-31';

/**
 * An import's trades in a product form a stream of their own, such as `FDAX@import-5f3a9c1e77b2`. Every service keeps
 * its state by stream, so they are judged among themselves and cannot touch a live reference, window or deadline.
 */
export const importStream = (product: string, importId: string): string => `${product}@import-${importId}`;

const IMPORT_SUFFIX = /@import-[a-z0-9]{1,12}$/;

export const isImportStream = (stream: string): boolean => stream.includes('@') && IMPORT_SUFFIX.test(stream);

/** The product of the venue that a stream is about. */
export const productBehind = (stream: string): string => stream.replace(IMPORT_SUFFIX, '');

/** The topic, without prefix and version, on which other systems send trades. */
export const TRADE_FEED_TOPIC = 'trade-feed';
