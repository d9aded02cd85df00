import type { Holder, PartyDay, PartyEvidence, TradeEvidence } from '#lib/contracts';

export const holderIn = ({ member, owner }: Holder): Holder => ({ member, owner });

/** No id holds a control character. */
export const keyOfParty = ({ kind, id }: Pick<PartyDay, 'kind' | 'id'>): string =>
  kind === 'owner' ? `\u0001${id}` : id;

export const keyOfHolder = ({ member, owner }: Holder): string =>
  owner === undefined ? member : `\u0001${owner}`;

export const nameOf = ({ member, owner }: Holder): string =>
  owner === undefined ? member : `${owner} (through ${member})`;

/** Tells an owner from a member of the same name. */
export const subjectOf = ({ member, owner }: Holder): string[] =>
  owner === undefined ? [member] : ['owner', owner];

/** One owner, or else one member: an owner may be named on one order and not on the other. */
export const isSameHolder = (one: Holder, other: Holder): boolean =>
  one.owner !== undefined && other.owner !== undefined
    ? one.owner === other.owner
    : one.member === other.member;

export const isMarketMaking = ({ account, orderType }: PartyEvidence): boolean =>
  account === 'market-maker' || orderType === 'quote';

const brief = ({ member, trader, owner, orderId }: PartyEvidence): PartyEvidence => ({
  member,
  trader,
  owner,
  orderId,
});

/** Enough to show a trade and to find it again. */
export function inBrief({
  tradeId,
  at,
  instrument,
  price,
  quantity,
  origin,
  aggressor,
  marketSequence,
  buy,
  sell,
}: TradeEvidence): TradeEvidence {
  return {
    tradeId,
    at,
    instrument,
    price,
    quantity,
    origin,
    aggressor,
    marketSequence,
    buy: brief(buy),
    sell: brief(sell),
  };
}

/** The greatest first, and equals by their keys: tables give their entries in no fixed order. */
export function largest<Item>(
  entries: Iterable<[string, Item]>,
  sizeOf: (item: Item) => number,
  most: number,
): Item[] {
  return Array.from(entries, ([key, item]) => ({ key, item, size: sizeOf(item) }))
    .sort((one, other) => other.size - one.size || (one.key < other.key ? -1 : 1))
    .slice(0, most)
    .map(({ item }) => item);
}
