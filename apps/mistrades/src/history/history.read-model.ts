import { z } from 'zod';
import { type EventFrom, id, instant } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const historyEntry = z.object({
  at: instant,
  step: z.string().describe('The type of the event in the journal.'),
  actor: id.optional().describe('The supervisor who took the step.'),
  member: id.optional().describe('The member who took it, or to whom it was offered.'),
  summary: z.string(),
  details: z.record(z.string(), z.unknown()).optional(),
});
export type HistoryEntry = z.infer<typeof historyEntry>;

export interface HistoryRow extends HistoryEntry {
  eventId: string;
  caseId: string;
  /** The members who may see the entry. Left out, all parties may. */
  concerns?: string[];
}

export const history = new ReadModel<HistoryRow>(
  'mistrades.history',
  { ...columnsOf(historyEntry), eventId: 'text', caseId: 'text', concerns: 'text[]' },
  ['eventId'],
);

const DONE = { annul: 'annulled', correct: 'corrected', takeover: 'taken over by the applicant' };

/** A summary names no member, so that every party can be shown it. */
function entryOf(
  event: EventFrom<'mistrades'>,
): Omit<HistoryRow, 'eventId' | 'caseId' | 'at' | 'step'> | undefined {
  const own = (member: string) => ({ member, concerns: [member] });
  switch (event.type) {
    case 'MistradeCaseOpened': {
      const { applicant, actor, cause, reason, scope, recommendation, receivedAt, firstReceivedAt } = event;
      const applied =
        actor === undefined ? 'A member applied.' : "A supervisor recorded a member's application.";
      const summary = applicant ? applied : 'The exchange opened the case ex officio.';
      return {
        member: applicant?.member,
        actor,
        summary,
        details: {
          trader: applicant?.trader,
          cause,
          reason,
          scope,
          recommendation,
          receivedAt,
          firstReceivedAt,
        },
      };
    }
    case 'MistradeWithdrawn': {
      const { member, actor, reason } = event;
      const summary = member === undefined ? 'The exchange withdrew its case.' : 'The applicant withdrew.';
      return { member, actor, summary, details: { reason } };
    }
    case 'ObjectionRaised':
      return { ...own(event.member), summary: 'A counterparty objected.', details: { reason: event.reason } };
    case 'ReferencePriceSet': {
      const { actor, method, price, prices, reason, range, instrument, tradeIds } = event;
      return {
        actor,
        summary: `The reference price was set by ${method}.`,
        details: { method, price, prices, reason, range, instrument, tradeIds },
      };
    }
    case 'TradeRevalued': {
      const { trade, assessment } = event;
      const { referencePrice, range, outside } = assessment;
      const summary = `Trade ${trade.tradeId} is ${outside ? 'outside' : 'within'} the range of ${range ?? ''} around ${referencePrice ?? ''}.`;
      return { concerns: [trade.buy.member, trade.sell.member], summary, details: assessment };
    }
    case 'MistradeDecided': {
      const { actor, outcome, reason, edition, clause, handlingFee, grounds } = event;
      const summary = `The case was ${outcome}${reason ? `: ${reason}` : ''}.`;
      return { actor, summary, details: { outcome, reason, edition, clause, handlingFee, grounds } };
    }
    case 'ChoiceOffered':
      return { ...own(event.member), summary: `A benefiting member may choose until ${event.until}.` };
    case 'RemedyChosen': {
      const choice = event.remedy === 'annul' ? 'annulment' : 'price correction';
      const summary = event.bySilence
        ? 'A choice lapsed, which means annulment.'
        : `A benefiting member chose ${choice}.`;
      return { ...own(event.member), summary };
    }
    case 'TakeoverRequested':
      return { ...own(event.member), summary: "A spread's owner asked for a takeover." };
    case 'TakeoverOrdered':
    case 'TakeoverRefused': {
      const summary = `The exchange ${event.type === 'TakeoverOrdered' ? 'ordered' : 'refused'} a takeover.`;
      return { ...own(event.member), actor: event.actor, summary, details: { reason: event.reason } };
    }
    case 'AdjustmentOrdered': {
      const { trade, adjustment, edition, clause } = event;
      const concerns = [
        trade.buy.member,
        trade.sell.member,
        ...('by' in adjustment ? [adjustment.by.member] : []),
      ];
      const price = 'price' in adjustment ? ` to ${adjustment.price}` : '';
      const what = trade.part ? `A quantity of ${trade.quantity} of trade` : 'Trade';
      return {
        concerns,
        summary: `${what} ${trade.tradeId} was ${DONE[adjustment.remedy]}${price}.`,
        details: { edition, clause },
      };
    }
    default:
      return undefined;
  }
}

export const projectHistory: Projection<'mistrades'> = (sql, events) =>
  history.insert(
    sql,
    events.flatMap((event) => {
      const entry = entryOf(event);
      if (!entry || !('caseId' in event)) return [];
      return { eventId: event.eventId, caseId: event.caseId, at: event.at, step: event.type, ...entry };
    }),
  );
