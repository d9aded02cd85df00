import { ArrayContains } from 'typeorm';
import { z } from 'zod';
import { breachReason, crossingVerdict, derivedId, id } from '#lib/contracts';
import { inEither, tableRoute } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { verdict, verdicts } from './verdicts.read-model.js';

export const listVerdicts = tableRoute({
  name: 'Verdicts.list',
  path: 'GET /v1/verdicts',
  roles: INVESTIGATORS,
  summary: 'Verdicts on cross and pre-arranged trades',
  item: verdict,
  filters: {
    verdict: crossingVerdict.optional(),
    reason: breachReason.optional(),
    incomplete: z.stringbool().optional(),
    product: id.optional(),
    instrument: id.optional(),
    member: id.optional().describe('On either side.'),
    tradeId: derivedId.optional(),
    alertId: derivedId.optional(),
  },
  table: verdicts,
  period: 'at',
  where: ({ member, reason, ...same }) =>
    inEither(['buyer', 'seller'], member, { ...same, reasons: reason && ArrayContains([reason]) }),
  view: ({ instrument, buyer, seller, ...item }) => item,
});
