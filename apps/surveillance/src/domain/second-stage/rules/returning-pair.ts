import type { DaySummary, Holder } from '#lib/contracts';
import {
  chanceOfAtLeast,
  counted,
  factor,
  marketAbuseClause,
  onLogScale,
  roughly,
} from '../../detectors/scoring.js';
import { keyOfHolder, keyOfParty, nameOf } from '../holders.js';
import { aboutPair, daysIn, type Leg, legsByPair } from './pair-days.js';
import { defineRule, type History, stakeOf, total } from './rule.js';

/** How many of the day's meetings would be the pair's, if they fell to buyers and sellers as all trades do. */
function expectedMeetings({ parties, trades, meetings }: DaySummary, one: Holder, other: Holder): number {
  const [first, second] = [one, other].map((holder) =>
    parties.find((party) => keyOfParty(party) === keyOfHolder(holder)),
  );
  if (!first || !second || trades === 0) return 0;
  return (meetings * (first.buys * second.sells + first.sells * second.buys)) / trades ** 2;
}

export const returningPair = defineRule<History>()({
  name: 'returning-pair',
  description:
    'Two parties that meet with equal orders inside the spread on day after day, if only once on each.',
  needs: ['entry-times', 'order-sizes', 'book'],
  parameters: {
    minDays: {
      default: 4,
      min: 2,
      max: 20,
      whole: true,
      description: 'On how many days they must have met.',
    },
    maxChance: {
      default: 0.01,
      min: 0,
      max: 1,
      description: 'How likely it may be that some pair of members meets so often by chance.',
    },
  },
  conclude(history, { minDays, maxChance }) {
    const members = new Set(
      history.days.flatMap(({ parties }) =>
        parties.flatMap(({ kind, id }) => (kind === 'member' ? [id] : [])),
      ),
    ).size;
    return legsByPair(history).flatMap((all) => {
      const [first, ...later] = all.filter(({ meetings }) => meetings > 0);
      if (!first) return [];
      const legs: [Leg, ...Leg[]] = [first, ...later];
      const days = daysIn(legs);
      if (days.length < minDays || !days.includes(history.day)) return [];
      // An owner that a summary has no room for counts as its member.
      const expected = total(history.days, (day) => {
        const own = expectedMeetings(day, first.buyer, first.seller);
        return own || expectedMeetings(day, { member: first.buyer.member }, { member: first.seller.member });
      });
      const chance = Math.min(
        1,
        (chanceOfAtLeast(days.length, Math.max(expected, 0.01)) * members * Math.max(1, members - 1)) / 2,
      );
      if (chance > maxChance) return [];
      const meetings = total(legs, (leg) => leg.meetings);
      return {
        ...aboutPair(history.product, legs),
        rule: 'pre-arranged',
        summary: `${nameOf(first.buyer)} and ${nameOf(first.seller)} met in ${history.product} with equal orders, seconds apart and inside the spread, on ${counted(days.length, 'day')} since ${days[0] ?? ''}.`,
        factors: [
          factor('pattern', 30, 1, `All ${meetings} meetings look agreed, and none kept the crossing rule.`),
          factor(
            'chance',
            40,
            onLogScale(chance, 0.1, 1e-6),
            `Their activity explains ${roughly(expected)} such meetings.`,
          ),
          factor(
            'repetition',
            30,
            onLogScale(days.length, 2, 10),
            `They met on ${days.length} of ${counted(history.days.length, 'day')}.`,
          ),
        ],
        stake: stakeOf(first.day, {
          value: total(legs, ({ trade }) => trade.quantity * Number(trade.price)),
        }),
        clause: marketAbuseClause('improper matched orders'),
      };
    });
  },
});
