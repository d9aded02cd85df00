import { LessThanOrEqual } from 'typeorm';
import { z } from 'zod';
import { currency, day, decimalText } from '#lib/contracts';
import { readRoute, STAFF } from '#lib/service-kit';
import { decimal, moneyText, sumOf } from '#lib/values';
import { dailyTotals } from './daily-totals.read-model.js';

const sides = { debits: decimalText, credits: decimalText };
const trialBalance = z.object({
  currencies: z.array(
    z.object({
      currency,
      ...sides,
      balanced: z.boolean(),
      accounts: z.array(
        z.object({ account: z.string(), ...sides, balance: decimalText.describe('Debits less credits.') }),
      ),
    }),
  ),
});

export const getTrialBalance = readRoute({
  name: 'TrialBalance.get',
  path: 'GET /v1/trial-balance',
  roles: STAFF,
  summary: 'Debits and credits of every ledger account, by currency',
  query: z.strictObject({ through: day.optional().describe('The last trading day to count.') }),
  returns: trialBalance,
  async read({ query: { through } }, platform) {
    const rows = await dailyTotals
      .select(platform.database, { tradingDay: through && LessThanOrEqual(through) })
      .select(['currency', 'ledger_account AS account', 'sum(debits) AS debits', 'sum(credits) AS credits'])
      .groupBy('currency, ledger_account')
      .orderBy('currency, ledger_account')
      .getRawMany<{ currency: string; account: string; debits: string; credits: string }>();
    const currencies = [...new Set(rows.map((row) => row.currency))].map((code) => {
      const own = rows.filter((row) => row.currency === code);
      const [debits, credits] = [sumOf(own.map((row) => row.debits)), sumOf(own.map((row) => row.credits))];
      return {
        currency: code,
        debits: moneyText(debits),
        credits: moneyText(credits),
        balanced: debits.eq(credits),
        accounts: own.map((row) => ({
          account: row.account,
          debits: moneyText(decimal(row.debits)),
          credits: moneyText(decimal(row.credits)),
          balance: moneyText(decimal(row.debits).minus(row.credits)),
        })),
      };
    });
    return { currencies };
  },
});
