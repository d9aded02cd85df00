import { counted, factor, onLogScale } from '../../detectors/scoring.js';
import { type PastAlert, RECURRENCE_DAYS } from '../alerted-subjects.js';
import { defineRule } from './rule.js';

export const repeatedConduct = defineRule<PastAlert[]>()({
  name: 'repeated-conduct',
  description: `A party or pair that one detector keeps finding within ${RECURRENCE_DAYS} days, in any products.`,
  parameters: {
    minDays: {
      default: 3,
      min: 2,
      max: 20,
      whole: true,
      description: 'It is told at so many days, and again each time that they double.',
    },
    minScore: { default: 35, min: 0, max: 100, whole: true, description: 'Weaker alerts do not count.' },
  },
  conclude(all, { minDays, minScore }) {
    const alerts = all.filter(({ score }) => score >= minScore);
    const days = [...new Set(alerts.map(({ tradingDay }) => tradingDay))];
    const latest = alerts.at(-1);
    if (!latest || days.length < minDays || !Number.isInteger(Math.log2(days.length / minDays))) return [];
    const members = [...new Set(alerts.flatMap((alert) => alert.members))].sort();
    const products = [...new Set(alerts.map(({ product }) => product))].sort();
    const strongest = Math.max(...alerts.map(({ score }) => score));
    const who = latest.subject.filter((part) => part !== 'suspicious').join(', ');
    return [
      {
        rule: latest.rule,
        tradingDay: latest.tradingDay,
        products,
        subject: [latest.detector, ...latest.subject],
        members,
        summary: `${latest.detector} has found ${who} on ${days.length} days since ${days[0] ?? ''}, in ${counted(products.length, 'product')}.`,
        factors: [
          factor(
            'conduct',
            70,
            strongest / 100,
            `The strongest of these alerts scored ${strongest}: ${alerts.map(({ alertId }) => alertId).join(', ')}.`,
          ),
          factor('repetition', 25, onLogScale(days.length, 1, 12), `They fall on ${days.length} days.`),
          factor('spread', 5, products.length - 1, `They are in ${products.join(', ')}.`),
        ],
        clause: latest.clause,
        evidence: {
          trades: alerts.flatMap(({ trade }) => trade ?? []),
          orders: alerts.flatMap(({ order }) => order ?? []),
        },
      },
    ];
  },
});
