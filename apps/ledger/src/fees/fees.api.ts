import { derivedId, id } from '#lib/contracts';
import { EVERYONE, inEither, tableRoute } from '#lib/service-kit';
import { fee, fees } from './fees.read-model.js';

export const listFees = tableRoute({
  name: 'Fees.list',
  path: 'GET /v1/fees',
  roles: EVERYONE,
  summary: 'Fees booked, each one double entry',
  item: fee,
  filters: {
    member: id.optional(),
    product: id.optional(),
    kind: fee.shape.kind.optional(),
    currency: fee.shape.currency.optional(),
    tradeId: derivedId.optional().describe('The fees of this trade, and of its reversal and replacement.'),
    caseId: id.optional(),
  },
  table: fees,
  period: 'at',
  where: ({ tradeId, ...same }) => inEither(['tradeId', 'originalTradeId'], tradeId, same),
});
