import { Between } from 'typeorm';
import { z } from 'zod';
import { day, type Examination, id, productBehind } from '#lib/contracts';
import { notFound, readRoute, STAFF } from '#lib/service-kit';
import { groupBy } from '#lib/values';
import { coverageOf, coverageReport } from './coverage-report.js';
import { examinations } from './examinations.read-model.js';
import { oddities } from './oddities.read-model.js';
import { type Standing, standings } from './standing.js';

const coverageQuery = z
  .strictObject({
    product: id.optional(),
    firstDay: day.default('1970-01-01'),
    lastDay: day.default('2999-12-31'),
  })
  .refine(({ firstDay, lastDay }) => firstDay <= lastDay, {
    path: ['lastDay'],
    error: 'must not be before firstDay',
  });

export const getCoverage = readRoute({
  name: 'Coverage.get',
  path: 'GET /v1/coverage',
  roles: STAFF,
  summary: 'Trades made against trades examined, and the data that was missing',
  query: coverageQuery,
  returns: coverageReport,
  async read({ query: { product, firstDay, lastDay } }, platform) {
    const [all, rows] = await platform.database.snapshot(
      async (sql) =>
        [
          await standings(sql),
          await sql.query<{ product: string; tallies: Examination[] }>(
            `SELECT product, json_agg(to_json(examinations)) AS tallies FROM ${examinations.table}
         WHERE trading_day BETWEEN $1 AND $2 GROUP BY product`,
            [firstDay, lastDay],
          ),
        ] as const,
    );
    const untidy = await oddities.find(platform.database, { tradingDay: Between(firstDay, lastDay) });
    const odditiesOf = groupBy(untidy, (row) => row.product);
    const told = new Map(rows.map((row) => [row.product, row.tallies]));
    const talliesOf = ({ product: stream, untold }: Standing): Examination[] => [
      ...(told.get(stream) ?? []),
      ...(untold && untold.tradingDay >= firstDay && untold.tradingDay <= lastDay ? [untold] : []),
    ];
    const asked = all.filter(
      (one) => product === undefined || product === one.product || product === productBehind(one.product),
    );
    const products = Array.from(
      groupBy(asked, (one) => productBehind(one.product)),
      ([real, streams]) =>
        coverageOf(
          real,
          streams,
          streams.flatMap(talliesOf),
          streams.flatMap((one) => odditiesOf.get(one.product) ?? []),
        ),
    );
    if (product !== undefined && products.length === 0) throw notFound(`product "${product}"`);
    const total = (field: 'tradesMade' | 'tradesExamined'): number =>
      products.reduce((sum, one) => sum + one[field], 0);
    return { tradesMade: total('tradesMade'), tradesExamined: total('tradesExamined'), products };
  },
});
