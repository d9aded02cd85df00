import { IsNull } from 'typeorm';
import { z } from 'zod';
import { id, referenceMethod, tradeIdInput } from '#lib/contracts';
import { EVERYONE, inEither, tableRoute } from '#lib/service-kit';
import {
  type AssessedTrade,
  assessedTrade,
  type AssessmentRow,
  assessments,
} from './assessments.read-model.js';

/** A read model leaves out what is NULL. */
const NOT_ASSESSED: Partial<AssessedTrade> = { referencePrice: null, range: null, outside: null };

/** A member must not learn its counterparties. */
function viewOf(row: AssessmentRow, reader: string | undefined): AssessedTrade {
  const named = (member?: string): string | undefined => ((reader ?? member) === member ? member : undefined);
  return { ...NOT_ASSESSED, ...row, buyer: named(row.buyer), seller: named(row.seller) };
}

export const listAssessments = tableRoute({
  name: 'Assessments.list',
  path: 'GET /v1/assessments',
  roles: EVERYONE,
  summary: 'Trades, each with its latest reference price and range',
  item: assessedTrade,
  filters: {
    tradeId: tradeIdInput.optional(),
    member: id.optional(),
    product: id.optional(),
    instrument: id.optional(),
    outside: z
      .enum(['true', 'false', 'null'])
      .optional()
      .describe('"null" for trades that cannot be assessed.'),
    method: referenceMethod.optional(),
  },
  table: assessments,
  period: 'at',
  where: ({ member, outside, ...same }) =>
    inEither(['buyer', 'seller'], member, {
      ...same,
      outside: outside && { true: true, false: false, null: IsNull() }[outside],
    }),
  view: viewOf,
});
