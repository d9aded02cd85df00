import { derivedId, id } from '#lib/contracts';
import { EVERYONE, inEither, tableRoute } from '#lib/service-kit';
import { contract, contracts } from './contracts.read-model.js';

export const listContracts = tableRoute({
  name: 'Contracts.list',
  path: 'GET /v1/clearing-contracts',
  roles: EVERYONE,
  summary: 'Contracts along the clearing chain; a member sees those it is a party to',
  item: contract,
  filters: {
    member: id.optional().describe('As buyer or seller.'),
    product: id.optional(),
    instrument: id.optional(),
    kind: contract.shape.kind.optional(),
    tradeId: derivedId.optional().describe('The chain of this trade, and of its reversal and replacement.'),
    caseId: id.optional(),
  },
  table: contracts,
  period: 'at',
  where: ({ member, tradeId, ...same }) =>
    inEither(['buyer', 'seller'], member, inEither(['tradeId', 'originalTradeId'], tradeId, same)),
});
