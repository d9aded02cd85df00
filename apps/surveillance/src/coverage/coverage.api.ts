import { z } from 'zod';
import { day, type Examination, id } from '#lib/contracts';
import { notFound, readRoute, STAFF } from '#lib/service-kit';
import { coverageOf, coverageReport } from './coverage-report.js';
import { examinations } from './examinations.read-model.js';
import { standings } from './standing.js';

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
         WHERE trading_day BETWEEN $1 AND $2 AND coalesce(product = $3, true) GROUP BY product`,
            [firstDay, lastDay, product],
          ),
        ] as const,
    );
    const told = new Map(rows.map((row) => [row.product, row.tallies]));
    const products = all
      .filter((standing) => standing.product === (product ?? standing.product))
      .map((standing) => {
        const { untold } = standing;
        const latest =
          untold && untold.tradingDay >= firstDay && untold.tradingDay <= lastDay ? [untold] : [];
        return coverageOf(standing, [...(told.get(standing.product) ?? []), ...latest]);
      });
    if (product !== undefined && products.length === 0) throw notFound(`product "${product}"`);
    const total = (field: 'tradesMade' | 'tradesExamined'): number =>
      products.reduce((sum, one) => sum + one[field], 0);
    return { tradesMade: total('tradesMade'), tradesExamined: total('tradesExamined'), products };
  },
});
