import type { EventOf, Draft } from '#lib/contracts';
import type { Instant } from '#lib/values';
import { partiesTo, tradesOf } from '../judging/scope.js';
import { judge } from '../judging/judge.js';
import type { MistradeCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';

export function recommendAgain(
  desk: Desk,
  mistradeCase: MistradeCase,
  at: Instant,
): Draft<EventOf<'RecommendationRenewed'>> {
  const { caseId, product } = mistradeCase;
  const trades = tradesOf(desk, mistradeCase);
  const { outcome, reason } = judge(desk, mistradeCase, trades).reasoning;
  const parties = partiesTo(trades.all);
  return { type: 'RecommendationRenewed', at, product, caseId, recommendation: { outcome, reason }, parties };
}
