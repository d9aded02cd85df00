import { type Decision, Refusal } from '#lib/kernel';
import { present } from '#lib/values';
import { judge } from '../judging/judge.js';
import {
  completeTradesOf,
  invalid,
  type Opening,
  partiesTo,
  scopeOf,
  type TradesInScope,
} from '../judging/scope.js';
import { type CaseOrigin, type MistradeCase, newCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';

/** Mistrade regulations 1.2, and trading conditions (2025) 2.9.1 for a case ex officio. */
export function openCase(desk: Desk, command: Opening): Decision<'mistrades'> | Refusal {
  const opening = caseFor(desk, command);
  if (opening instanceof Refusal) return opening;
  const { mistradeCase, trades } = opening;
  const { outcome, reason: rejectedFor } = judge(desk, mistradeCase, trades).reasoning;
  const recommendation = { outcome, reason: rejectedFor };
  const { caseId, product, applicant, receivedAt, firstReceivedAt, cause, reason, scope } = mistradeCase;
  const { at, actor } = command;
  const origin = { applicant, actor, receivedAt, firstReceivedAt, cause, reason, scope };
  const parties = partiesTo(trades.all);
  return {
    events: [{ type: 'MistradeCaseOpened', at, product, caseId, ...origin, parties, recommendation }],
    result: { caseId, recommendation },
  };
}

/** The case that a command would open. */
export function caseFor(
  desk: Desk,
  command: Opening,
): { mistradeCase: MistradeCase; trades: TradesInScope } | Refusal {
  const { caseId, at, actor, reason } = command;
  const named = scopeOf(command, desk.trades);
  if (named instanceof Refusal) return named;
  const trades = completeTradesOf(desk, named);
  if (trades instanceof Refusal) return trades;
  if (trades.named.length === 0) {
    return new Refusal(
      'no-trades',
      `No trade of "${named.product}" has been seen in that span.`,
      'not-seen-yet',
    );
  }
  const origin = originOf(command, trades);
  if (origin instanceof Refusal) return origin;
  return {
    mistradeCase: newCase({ caseId, ...named, openedAt: at, openedBy: actor, reason, ...origin }),
    trades,
  };
}

function originOf(
  command: Opening,
  { named }: TradesInScope,
): Pick<CaseOrigin, 'applicant' | 'cause' | 'receivedAt' | 'firstReceivedAt'> | Refusal {
  if (command.type === 'openMistrade') {
    const { cause, reason } = command;
    return cause === 'orderly-trading' && reason === undefined
      ? invalid('reason: is required for orderly trading')
      : { cause };
  }
  const { at, member, trader, actor, receivedAt, firstReceivedAt } = command;
  if (receivedAt !== undefined) {
    const { at: tradedAt } = present(named[0], "a case's trade").trade;
    if (actor === undefined) return invalid('receivedAt: only a supervisor can give the time of a call');
    if (receivedAt > at) return invalid('receivedAt: must not be in the future');
    if (receivedAt < tradedAt)
      return invalid(`receivedAt: must not be before the first trade, at ${tradedAt}`);
  }
  return { applicant: { member, trader }, cause: 'price', receivedAt, firstReceivedAt };
}
