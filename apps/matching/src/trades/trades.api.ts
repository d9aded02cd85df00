import { derivedId, id, reportTrade, trade } from '#lib/contracts';
import { commandRoute, EVERYONE, notFound, Problem, readRoute, tableRoute, useCase } from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { isPartyTo, listedFor, tradeView } from './trade-view.js';
import { trades } from './trades.read-model.js';

class ReportTrade extends useCase('reportTrade') {}

export const report = commandRoute({
  name: 'Trades.report',
  path: 'POST /v1/trades',
  roles: ['operator'],
  summary: 'Report a trade made elsewhere',
  body: reportTrade.omit({ type: true, actor: true }),
  returns: answer({ tradeId: id }),
  status: 201,
  async command({ body, caller }, { database }) {
    // Its receipt is gone by then, and the trade would be booked a second time.
    const where = { field: 'tradeId', is: '=', value: body.tradeId } as const;
    const sealed = await trades.sealing?.files.read(database, {
      where,
      by: ['ordinal'],
      order: 'desc',
      limit: 1,
    });
    if (sealed?.length)
      throw new Problem(409, 'id-reused', `Trade id "${body.tradeId}" belongs to a trade of a sealed day.`);
    return new ReportTrade({ ...body, actor: caller.name });
  },
  answer: answerOf,
});

export const listTrades = tableRoute({
  name: 'Trades.list',
  path: 'GET /v1/trades',
  roles: EVERYONE,
  summary: 'Trades, reversals and replacements',
  item: tradeView,
  filters: {
    member: id.optional().describe('As buyer or seller.'),
    orderId: id.optional().describe('With `member`: an order of that member.'),
    trader: id.optional().describe('On either side; with `member`, on its side.'),
    owner: id.optional().describe('The beneficial owner, likewise.'),
    product: id.optional(),
    instrument: id.optional(),
    kind: trade.shape.kind.optional(),
    caseId: id.optional(),
    originalTradeId: derivedId.optional().describe('The reversal and the replacement of this trade.'),
  },
  table: trades,
  period: 'at',
  // These hold for the same side, or the filter would give away a counterparty's orders and people.
  where: ({ member, orderId, trader, owner, ...same }) => [
    { ...same, buyer: member, buyOrderId: orderId, buyTrader: trader, buyOwner: owner },
    { ...same, seller: member, sellOrderId: orderId, sellTrader: trader, sellOwner: owner },
  ],
  view: (row, reader) => listedFor(reader, row.trade),
});

export const getTrade = readRoute({
  name: 'Trades.get',
  path: 'GET /v1/trades/:tradeId',
  roles: EVERYONE,
  summary: 'One trade',
  params: { tradeId: derivedId },
  returns: tradeView,
  async read({ params: { tradeId }, reader }, platform) {
    const row = await trades.one(platform.database, { tradeId });
    if (!row || (reader !== undefined && !isPartyTo(reader, row.trade))) throw notFound(`trade "${tradeId}"`);
    return listedFor(reader, row.trade);
  },
});
