import { z } from 'zod';
import { type Examination, examination, id, meaningOf, type MissingData, oddityCounts } from '#lib/contracts';
import { DETECTORS } from '../domain/index.js';
import type { Standing } from './standing.js';

const productCoverage = z.object({
  product: id,
  tradesMade: z.int().describe('Since the first, whatever period was asked for.'),
  tradesExamined: z.int().describe('Likewise.'),
  stoppedDetectors: z.array(id),
  failedDetectors: z.array(z.object({ detector: id, message: z.string() })).describe('Those that threw.'),
  period: examination.omit({ tradingDay: true }),
  oddities: oddityCounts,
  notes: z.array(z.string()).describe('Each gap in a sentence, with what it costs.'),
});
type ProductCoverage = z.infer<typeof productCoverage>;
type Counts = ProductCoverage['period'];

export const coverageReport = z.object({
  tradesMade: z.int(),
  tradesExamined: z.int(),
  products: z.array(productCoverage),
});

const COST_OF: Record<MissingData, string> = {
  owners: 'a beneficial owner on one side or both, so a wash trade through two accounts cannot be seen',
  traders: 'a trader, so a knowing cross cannot be told from a chance one',
  accounts: 'the account, so own-account crosses cannot be seen',
  'entry-times': 'order entry times, so arranged trades cannot be found and verdicts are incomplete',
  'order-sizes': 'order sizes, so equal and minimum sizes cannot be checked',
  book: 'the order book, so spoofing and prices inside the spread cannot be seen',
  requests: 'the cross requests of the venue where they were made',
};

/** Of a product's streams together. Only in the live one can a detector be said to have stopped. */
export function coverageOf(
  product: string,
  streams: Standing[],
  tallies: Examination[],
  untidy: { kind: string; count: number }[],
): ProductCoverage {
  const standing = {
    product,
    tradesMade: streams.reduce((sum, { tradesMade }) => sum + tradesMade, 0),
    tradesExamined: streams.reduce((sum, { tradesExamined }) => sum + tradesExamined, 0),
    stoppedDetectors: streams.find((stream) => stream.product === product)?.stoppedDetectors ?? [],
    failedDetectors: streams.flatMap(({ failedDetectors }) => failedDetectors),
  };
  const period: Counts = {
    trades: 0,
    adjustments: 0,
    examined: Object.fromEntries(DETECTORS.map(({ name }) => [name, 0])),
    missing: {},
    forgotten: {},
  };
  for (const tally of tallies) {
    period.trades += tally.trades;
    period.adjustments += tally.adjustments;
    for (const kind of ['examined', 'missing', 'forgotten'] as const) {
      const sums: Record<string, number | undefined> = period[kind];
      for (const [name, count] of Object.entries(tally[kind])) sums[name] = (sums[name] ?? 0) + count;
    }
  }
  const oddities: Record<string, number> = {};
  for (const { kind, count } of untidy) oddities[kind] = (oddities[kind] ?? 0) + count;
  const onOddities = Object.entries(oddities).map(([kind, count]) => `${meaningOf(kind)}: ${count}.`);
  return { ...standing, period, oddities, notes: [...notesOn(standing, period), ...onOddities] };
}

function notesOn(
  { tradesMade, tradesExamined, stoppedDetectors, failedDetectors }: Omit<Standing, 'untold'>,
  period: Counts,
): string[] {
  const share = (count: number): string => `${count} of ${period.trades} trades`;
  return [
    ...(tradesExamined < tradesMade
      ? [`${tradesMade - tradesExamined} of ${tradesMade} trades made have not been examined yet.`]
      : []),
    ...failedDetectors.map(
      ({ detector, message }) =>
        `${detector} threw, and is off until its parameters are next set: ${message}`,
    ),
    ...stoppedDetectors.map(
      (name) => `${name} has stopped: it is switched off, or the data it needs no longer comes.`,
    ),
    ...Object.entries(period.examined).flatMap(([name, count]) =>
      count < period.trades ? [`${name} examined ${share(count)}.`] : [],
    ),
    ...Object.entries(period.missing).map(
      ([data, count]) => `${share(count)} lack ${COST_OF[data as MissingData]}.`,
    ),
    ...Object.entries(period.forgotten).map(
      ([window, count]) => `The ${window} window was full, and dropped ${count} entries early.`,
    ),
  ];
}
