import { LessThanOrEqual } from 'typeorm';
import { z } from 'zod';
import { day, id } from '#lib/contracts';
import { csvDownload, csvText, EVERYONE, memberScope, readRoute } from '#lib/service-kit';
import { memberAccount } from '../domain/index.js';
import { dailyTotals } from './daily-totals.read-model.js';
import { statement, statementOf, statementRows } from './statement.js';

const statementQuery = z
  .strictObject({ firstDay: day, lastDay: day, format: z.enum(['json', 'csv']).default('json') })
  .refine(({ firstDay, lastDay }) => firstDay <= lastDay, {
    path: ['lastDay'],
    error: 'must not be before firstDay',
  });

export const getStatement = readRoute({
  name: 'Statement.get',
  path: 'GET /v1/statements/:member',
  roles: EVERYONE,
  summary: "A member's fees over a period, by day and kind, as JSON or CSV; /v1/fees itemises them",
  params: { member: id },
  query: statementQuery,
  returns: statement,
  async read({ caller, params, query: { firstDay, lastDay, format } }, { database }) {
    const member = memberScope(caller, params.member) ?? params.member;
    const totals = await dailyTotals
      .select(database, { ledgerAccount: memberAccount(member), tradingDay: LessThanOrEqual(lastDay) })
      .select(['currency', 'trading_day AS "tradingDay"', 'kind', 'debits - credits AS amount'])
      .orderBy('trading_day, kind')
      .getRawMany<Parameters<typeof statementOf>[1][number]>();
    const found = statementOf({ member, firstDay, lastDay }, totals);
    return format === 'json'
      ? found
      : csvDownload(`statement-${firstDay}-${lastDay}`, [csvText(statementRows(found))]);
  },
});
