import { type FactOf, isVenuesOwn } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { type ObservedTrade, refusalOfKnown, type Standing, type ToldFact } from '../domain/index.js';
import type { Step, UploadContext } from './upload.js';

/** `isCorrection`: the file itself says that it is one, and then bears the correction's time. */
export function knownTradeStep(
  { fingerprint, isRepeat, ...fact }: ToldFact & FactOf<'trade'> & { line: number },
  standing: Standing,
  { query, now }: UploadContext,
  isCorrection = false,
): Step {
  const { first, last, isKnown } = standing;
  const differences = standing.differences.filter(({ field }) => !isCorrection || field !== 'time');
  const row = fact.line;
  const refusal = refusalOfKnown({ ...standing, isKnown: isKnown || differences.length === 0 }, query.book);
  // A file from before a case, or a log whose own later row corrects this one, must not undo that.
  const isOvertaken = standing.isOutdated && (isRepeat === true || !isVenuesOwn(last.trade.caseId));
  const isSettled = differences.length === 0 || last.reversedIn !== undefined || isOvertaken;
  if (isSettled || !first.imported)
    return { row, outcome: isCorrection && isSettled ? 'there' : (refusal ?? 'there'), facts: [] };

  const change = { row, tradeId: first.tradeId, tradedAt: first.at, remedy: 'correct' as const, differences };
  if (!query.correct && !(isCorrection && !isKnown)) {
    const advice = refusal?.code === 'id-reused' ? ' --correct records the row as its correction.' : '';
    const outcome = refusal ? new Refusal(refusal.code, refusal.message + advice) : 'there';
    return { row, outcome, facts: [], change: { ...change, applied: false } };
  }
  const { event, origin, aggressor, aliases, tradeId = first.tradeId, ...terms } = fact;
  const time = isCorrection && fact.time > first.at ? fact.time : now;
  const about = { ...terms, tradeId, time, recordedAs: first.tradeId };
  // A correction keeps its trade's time, so another time makes another trade.
  const facts: ToldFact[] = differences.some(({ field }) => field === 'time')
    ? [
        { event: 'trade-cancel', ...about },
        { ...fact, buyer: fact.buyer ?? first.buy.member, seller: fact.seller ?? first.sell.member },
      ]
    : [{ event: 'trade-correct', ...about }];
  return { row, outcome: 'corrects', facts, change: { ...change, applied: true } };
}

export function retelling(
  { at: time, instrument, price, quantity, tradeId }: ObservedTrade,
  isChanged: boolean,
): Step {
  const fact = { time, instrument, price, quantity, recordedAs: tradeId, isChanged: isChanged || undefined };
  return { row: 0, outcome: 'retold', facts: [{ event: 'trade', ...fact }] };
}
