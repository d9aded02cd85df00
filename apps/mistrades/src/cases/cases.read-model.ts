import { z } from 'zod';
import {
  type EventFrom,
  id,
  instant,
  mistradeCause,
  recommendation,
  rejectionReason,
  streamField,
} from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { caseStatus } from '../domain/index.js';

/** A member sees only its own name in it. */
export const caseSummary = z.object({
  caseId: id,
  product: id,
  status: caseStatus,
  openedAt: instant,
  exOfficio: z.boolean(),
  cause: mistradeCause,
  applicant: id.optional(),
  openedBy: id.optional().describe('The supervisor who opened the case, or recorded the application.'),
  receivedAt: instant
    .optional()
    .describe('When the application came, if that was before the case was opened.'),
  parties: z.array(id),
  recommendation: recommendation.optional().describe('For an open case: what a decision made now would be.'),
  outcome: z.enum(['upheld', 'rejected']).optional(),
  rejectedFor: rejectionReason.optional(),
  decidedAt: instant.optional(),
  decidedBy: id.optional(),
  withdrawnAt: instant.optional(),
  choosing: z.array(id).describe('The benefiting members who have yet to choose.'),
  choiceUntil: instant.optional(),
  stream: streamField,
});
export type CaseSummary = z.infer<typeof caseSummary>;

export const cases = new ReadModel<CaseSummary>('mistrades.cases', columnsOf(caseSummary), ['caseId']);

/** The assignments that an event makes to its case's row, with their values from `$2` on. */
function changeBy(event: EventFrom<'mistrades'>): [assignments: string, ...values: unknown[]] | undefined {
  switch (event.type) {
    case 'RecommendationRenewed':
      return ['recommendation = $2, parties = $3', JSON.stringify(event.recommendation), event.parties];
    case 'MistradeDecided':
      return [
        `status = 'closed', recommendation = NULL,
         outcome = $2, rejected_for = $3, decided_at = $4, decided_by = $5, parties = $6`,
        event.outcome,
        event.reason,
        event.at,
        event.actor,
        event.parties,
      ];
    case 'MistradeWithdrawn':
      return [
        "status = 'withdrawn', recommendation = NULL, withdrawn_at = $2, parties = $3",
        event.at,
        event.parties,
      ];
    case 'ChoiceOffered':
      return [
        "status = 'awaiting-choice', choosing = choosing || $2::text, choice_until = $3",
        event.member,
        event.until,
      ];
    case 'RemedyChosen':
      return [
        `choosing = array_remove(choosing, $2),
         status = CASE cardinality(choosing) WHEN 1 THEN 'closed' ELSE status END`,
        event.member,
      ];
    case 'AdjustmentOrdered': {
      const { trade, adjustment } = event;
      if (adjustment.remedy !== 'takeover') return undefined;
      const added = 'ARRAY(SELECT unnest($2::text[]) EXCEPT SELECT unnest(parties) ORDER BY 1)';
      return [`parties = parties || ${added}`, [trade.buy.member, trade.sell.member]];
    }
    default:
      return undefined;
  }
}

/** A person takes each step of a case, so a statement for each is no hot path. */
export const projectCases: Projection<'mistrades'> = (sql, events) => {
  const opened = events
    .filter((event) => event.type === 'MistradeCaseOpened')
    .map((event): CaseSummary => {
      const { at, applicant, actor, firstReceivedAt, receivedAt = firstReceivedAt } = event;
      const origin = { exOfficio: !applicant, applicant: applicant?.member, openedBy: actor, receivedAt };
      return { ...event, ...origin, status: 'open', openedAt: at, choosing: [] };
    });
  cases.insert(sql, opened);
  for (const event of events) {
    const [assignments, ...values] = changeBy(event) ?? [];
    if (assignments === undefined || !('caseId' in event)) continue;
    sql.write(`UPDATE mistrades.cases SET ${assignments} WHERE case_id = $1`, [event.caseId, ...values]);
  }
};
