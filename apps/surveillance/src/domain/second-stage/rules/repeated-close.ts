import {
  chanceOfAtLeast,
  counted,
  factor,
  marketAbuseClause,
  onLogScale,
  roughly,
} from '../../detectors/scoring.js';
import { keyOfHolder, keyOfParty, nameOf, subjectOf } from '../holders.js';
import { defineRule, type History, stakeOf, total } from './rule.js';

export const repeatedClose = defineRule<History>()({
  name: 'repeated-close',
  description:
    "A party whose order makes the day's last trade, and moves the price the same way, on day after day.",
  parameters: {
    minDays: {
      default: 5,
      min: 2,
      max: 20,
      whole: true,
      description: 'On how many days it must have done so.',
    },
    maxChance: {
      default: 0.001,
      min: 0,
      max: 1,
      description: 'How likely it may be that some member does so by chance.',
    },
  },
  conclude({ product, days, day }, { minDays, maxChance }) {
    const today = days.find(({ tradingDay }) => tradingDay === day);
    if (!today?.close) return [];
    const { holder, side } = today.close;
    const marked = days.flatMap(({ close, tradingDay }) =>
      close?.side === side && keyOfHolder(close.holder) === keyOfHolder(holder)
        ? [{ ...close, tradingDay }]
        : [],
    );
    if (marked.length < minDays) return [];
    // At most half of all last trades move the price that way, and the party has its share of the buyers or sellers.
    const expected = total(days, ({ parties, trades }) => {
      const party = parties.find((one) => keyOfParty(one) === keyOfHolder(holder));
      return party && trades > 0 ? party[side === 'buy' ? 'buys' : 'sells'] / trades / 2 : 0;
    });
    const candidates =
      2 * Math.max(...days.map(({ parties }) => parties.filter(({ kind }) => kind === 'member').length));
    const chance = Math.min(1, candidates * chanceOfAtLeast(marked.length, Math.max(expected, 0.01)));
    if (chance > maxChance) return [];
    return [
      {
        rule: 'marking-the-close',
        tradingDay: marked.at(-1)?.tradingDay ?? day,
        products: [product],
        subject: [product, ...subjectOf(holder)],
        members: [...new Set(marked.map((close) => close.holder.member))].sort(),
        summary: `${nameOf(holder)} moved the last price of ${product} ${side === 'buy' ? 'up' : 'down'} on ${marked.length} of ${counted(days.length, 'day')}.`,
        factors: [
          factor(
            'chance',
            50,
            onLogScale(chance, 0.1, 1e-7),
            `Its share of the trading explains ${roughly(expected)} such days.`,
          ),
          factor(
            'persistence',
            30,
            marked.length / days.length,
            `It made the last trade on ${marked.length} of ${counted(days.length, 'day')}.`,
          ),
          factor(
            'repetition',
            20,
            onLogScale(marked.length, 3, 12),
            `The first was ${marked[0]?.tradingDay ?? day}.`,
          ),
        ],
        stake: stakeOf(today, { value: total(marked, ({ trade }) => trade.quantity * Number(trade.price)) }),
        clause: marketAbuseClause('marking the close'),
        evidence: { trades: marked.map(({ trade }) => trade) },
      },
    ];
  },
});
