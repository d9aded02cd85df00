import type { MissingData, Party, PartyEvidence, TradeEvidence, TradeExecuted } from '#lib/contracts';
import { secondsBetween } from '#lib/values';

function partyEvidence(party: Party): PartyEvidence {
  const { member, trader, owner, account, orderId, orderType, orderQuantity, enteredAt, bookAtEntry } = party;
  return { member, trader, owner, account, orderId, orderType, orderQuantity, enteredAt, bookAtEntry };
}

export const evidenceOf = (trade: TradeExecuted): TradeEvidence => ({
  tradeId: trade.tradeId,
  at: trade.at,
  instrument: trade.instrument,
  price: trade.price,
  quantity: trade.quantity,
  origin: trade.origin,
  aggressor: trade.aggressor,
  madeUpPrice: trade.madeUpPrice,
  observed: trade.observed,
  marketSequence: trade.sequence,
  buy: partyEvidence(trade.buy),
  sell: partyEvidence(trade.sell),
});

/** The beneficial owner, or the member where none is named. */
export const holderOf = ({ owner, member }: Pick<PartyEvidence, 'owner' | 'member'>): string =>
  owner ?? member;

export const isOwnAccount = ({ account }: PartyEvidence): boolean =>
  account === 'own' || account === 'market-maker';

export const isAuction = ({ origin }: TradeEvidence): boolean =>
  origin === 'opening-auction' || origin === 'closing-auction';

/** A quote stands for anybody, so whoever trades with it has arranged nothing with its owner. */
export const isQuoted = ({ buy, sell }: TradeEvidence): boolean =>
  buy.orderType === 'quote' || sell.orderType === 'quote';

export function missingFrom({ buy, sell, origin, observed }: TradeEvidence): MissingData[] {
  const missing: MissingData[] = [];
  if (!buy.owner || !sell.owner) missing.push('owners');
  if (!buy.trader || !sell.trader) missing.push('traders');
  if (!buy.account || !sell.account) missing.push('accounts');
  if (!buy.enteredAt || !sell.enteredAt) missing.push('entry-times');
  if (!buy.orderQuantity || !sell.orderQuantity) missing.push('order-sizes');
  if (observed) missing.push(...observed.lacks);
  else if (origin === 'reported') missing.push('book', 'requests');
  return missing;
}

export const entryGapSeconds = ({ buy, sell }: TradeEvidence): number | undefined =>
  buy.enteredAt && sell.enteredAt ? Math.abs(secondsBetween(buy.enteredAt, sell.enteredAt)) : undefined;

export const hasEqualOrders = ({ buy, sell }: TradeEvidence): boolean =>
  buy.orderQuantity !== undefined && buy.orderQuantity === sell.orderQuantity;

/** Whether the resting order went in between the best prices, where nobody stood in its way. */
export function isInsideSpread({ buy, sell, aggressor, price }: TradeEvidence): boolean {
  const book = aggressor && (aggressor === 'buy' ? sell : buy).bookAtEntry;
  if (!book) return false;
  const traded = Number(price);
  return (
    (book.bid === undefined || traded > Number(book.bid)) &&
    (book.ask === undefined || traded < Number(book.ask))
  );
}
