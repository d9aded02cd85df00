import { type Trade, tradeOf } from '#lib/contracts';
import { ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

type TradeRow = Pick<
  Trade,
  'tradeId' | 'at' | 'product' | 'sequence' | 'instrument' | 'kind' | 'originalTradeId' | 'caseId'
> & {
  buyer: string;
  seller: string;
  buyOrderId?: string;
  sellOrderId?: string;
  buyTrader?: string;
  sellTrader?: string;
  buyOwner?: string;
  sellOwner?: string;
  stream?: string;
  trade: Trade;
};

export const trades = new ReadModel<TradeRow>(
  'matching.trades',
  {
    tradeId: 'text',
    at: 'text',
    product: 'text',
    sequence: 'bigint',
    instrument: 'text',
    kind: 'text',
    buyer: 'text',
    seller: 'text',
    buyOrderId: 'text',
    sellOrderId: 'text',
    buyTrader: 'text',
    sellTrader: 'text',
    buyOwner: 'text',
    sellOwner: 'text',
    originalTradeId: 'text',
    caseId: 'text',
    trade: 'json',
    stream: 'text',
  },
  ['tradeId'],
).sealed({
  by: 'at',
  sought: ['tradeId'],
  added: {
    tradingDay: ['text', ({ trade }) => trade.tradingDay],
    price: ['numeric', ({ trade }) => trade.price],
    quantity: ['bigint', ({ trade }) => trade.quantity],
    multiplier: ['numeric', ({ trade }) => trade.multiplier],
    currency: ['text', ({ trade }) => trade.currency],
    origin: ['text', ({ trade }) => trade.origin],
    aggressor: ['text', ({ trade }) => trade.aggressor],
  },
});

function rowOf(trade: Trade): TradeRow {
  const { tradeId, at, product, sequence, instrument, kind, originalTradeId, caseId, buy, sell } = trade;
  const parties = {
    buyer: buy.member,
    seller: sell.member,
    buyOrderId: buy.orderId,
    sellOrderId: sell.orderId,
    buyTrader: buy.trader,
    sellTrader: sell.trader,
    buyOwner: buy.owner,
    sellOwner: sell.owner,
  };
  return { tradeId, at, product, sequence, instrument, kind, originalTradeId, caseId, ...parties, trade };
}

export const projectTrades: Projection<'matching'> = (sql, events) =>
  trades.insert(
    sql,
    events.filter((event) => event.type === 'TradeExecuted').map((event) => rowOf(tradeOf(event))),
  );
