import { type ServiceName, venuesOwnCase } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { Journal, positionsOf } from '#lib/event-log';

/** `$1` has the trades, and `$2` the cases, that are in some journal and not yet in its tables. */
const SETTLED = `trade_id <> ALL($1) AND $2::text[] IS NOT NULL`;
/** Of an earlier time, one of two rows may be sealed. Each was held against its own journal. */
const isHot = (time: string): string =>
  `${time} >= (SELECT coalesce(max(ends_at), '') FROM sealed.manifests)`;

const against = (table: string, what: string, agrees: string, only = 'true'): string => `
  SELECT format(CASE WHEN made.trade_id IS NULL THEN '${what} is of %s, which matching never made'
                     ELSE '${what} differs from the trade %s' END, trade_id) AS fault
  FROM ${table} AS own LEFT JOIN matching.trades AS made USING (trade_id)
  WHERE ${SETTLED} AND ${isHot('own.at')} AND ${only} AND (${agrees}) IS NOT TRUE`;

/** For the trades that the service has taken, by their number on the topic that it follows. */
const lacking = (service: ServiceName, table: string, what: string, taken: string, only: string): string => `
  SELECT format('the trade %s has no ${what}', trade_id) AS fault
  FROM matching.trades AS made JOIN ${service}.streams ON streams.product = coalesce(made.stream, made.product)
  WHERE ${SETTLED} AND ${isHot('made.at')} AND ${taken} AND ${only} AND NOT EXISTS (SELECT FROM ${table} AS own WHERE own.trade_id = made.trade_id)`;

const made = (field: string): string => `(made.trade ->> '${field}')::numeric`;
const SAME_TRADE = `(own.instrument, own.buyer, own.seller, own.at) = (made.instrument, made.buyer, made.seller, made.at)`;
const IS_OUTRIGHT = `made.trade -> 'legs' IS NULL`;
/** What a reversal of part of a trade leaves. Clearing reverses that too, and books it anew. */
const REST = `CASE WHEN made.kind = 'reversal' THEN coalesce((made.trade -> 'part' ->> 'leaves')::numeric, 0) ELSE 0 END`;
const rate = (side: string): string => `(made.trade -> 'feePerContract' ->> '${side}')::numeric`;

const CHECKS: Partial<Record<ServiceName, string[]>> = {
  surveillance: [
    against(
      'surveillance.verdicts',
      'a verdict',
      `${SAME_TRADE} AND ((own.trade ->> 'price')::numeric, (own.trade ->> 'quantity')::numeric) = (${made('price')}, ${made('quantity')})`,
    ),
  ],
  pricing: [
    against(
      'pricing.assessments',
      'an assessment',
      `${SAME_TRADE} AND (own.price, own.quantity) = (${made('price')}, ${made('quantity')})`,
    ),
    lacking(
      'pricing',
      'pricing.assessments',
      'assessment',
      `made.sequence <= (consumed ->> 'market')::bigint`,
      `kind = 'regular'`,
    ),
  ],
  mistrades: [
    against(
      `(SELECT key AS trade_id, value -> 'trade' AS trade, coalesce(value ->> 'at', value -> 'trade' ->> 'at') AS at
        FROM mistrades.shelves WHERE shelf = 'trades')`,
      'a record of the case desk',
      // Only stored format 1 has the trade itself here. Since then it is the one that pricing has assessed.
      `coalesce(own.trade, made.trade)::jsonb = made.trade::jsonb`,
    ),
    against(
      '(SELECT trade_id, traded_at AS at, instrument, price, quantity FROM mistrades.suspects)',
      'a suspected mistrade',
      // An adjustment of part of a trade can leave less of it under suspicion.
      `(own.instrument, own.at, own.price) = (made.instrument, made.at, ${made('price')})
       AND (own.quantity = ${made('quantity')} OR own.quantity < ${made('quantity')} AND trade_id IN (SELECT trade_id FROM mistrades.adjustments))`,
    ),
    `SELECT format('the trade %s is of the case %s, which was never upheld', trade_id, case_id) AS fault
     FROM matching.trades AS made WHERE ${SETTLED} AND kind <> 'regular' AND case_id <> ALL($2)
       AND case_id NOT LIKE '${venuesOwnCase('%')}'
       AND NOT EXISTS (SELECT FROM mistrades.cases WHERE case_id = made.case_id AND outcome = 'upheld')`,
  ],
  ledger: [
    against(
      'ledger.contracts',
      'a contract',
      `(own.kind = made.kind OR own.kind = 'replacement' AND ${REST} > 0) AND (own.link < own.links OR ARRAY[own.buyer, own.seller] && ARRAY[made.buyer, made.seller])
       AND (NOT ${IS_OUTRIGHT} OR (own.instrument, own.price, own.quantity) = (made.instrument, ${made('price')},
         ${REST} + CASE WHEN own.kind = made.kind THEN ${made('quantity')} ELSE 0 END))`,
    ),
    against(
      'ledger.fees',
      'a fee',
      `own.member IN (made.buyer, made.seller) AND abs(own.amount) = abs(own.quantity * own.fee_per_contract)
       AND (NOT ${IS_OUTRIGHT} OR own.quantity = ${made('quantity')} AND own.fee_per_contract IN (${rate('buy')}, ${rate('sell')}))`,
      `own.kind <> 'handling'`,
    ),
    lacking(
      'ledger',
      'ledger.contracts',
      'contract',
      `${made('tradeSequence')} <= (consumed ->> 'trades')::bigint`,
      `made.trade -> 'imported' ->> 'booked' IS DISTINCT FROM 'false' AND NOT (made.trade::jsonb @? '$.*.replacesLinks')`,
    ),
    `SELECT format('the handling fee of the case %s is not the one that was decided', case_id) AS fault
     FROM ledger.fees AS own LEFT JOIN (
       SELECT key AS case_id, value -> 'decision' -> 'handlingFee' AS handling_fee FROM mistrades.shelves WHERE shelf = 'cases'
     ) AS decided USING (case_id)
     WHERE $1::text[] IS NOT NULL AND own.kind = 'handling' AND case_id <> ALL($2) AND (
       (own.member, own.amount, own.currency) = (handling_fee ->> 'member', (handling_fee ->> 'amount')::numeric, handling_fee ->> 'currency')
     ) IS NOT TRUE`,
  ],
};

/** Holds what a service has made of trades and cases against what their own services say of them. */
export async function firstDisagreement(sql: Sql, service: ServiceName): Promise<string | undefined> {
  const checks = CHECKS[service] ?? [];
  const underWay =
    checks.length > 0 ? await notYetInTables(sql, new Set(['matching', 'mistrades', service])) : [];
  for (const check of checks) {
    const [row] = await sql.query<{ fault: string }>(`${check} LIMIT 1`, underWay);
    if (row) return row.fault;
  }
  return undefined;
}

async function notYetInTables(sql: Sql, services: Set<ServiceName>): Promise<[string[], string[]]> {
  const [tradeIds, caseIds]: [string[], string[]] = [[], []];
  for (const service of services) {
    const journal = new Journal(service);
    const { tables } = await positionsOf(sql, service).catch(() => ({ tables: 0 }));
    for await (const chunk of journal.chunks(sql, tables)) {
      for (const event of journal.eventsIn(chunk)) {
        if ('tradeId' in event && event.tradeId !== undefined) tradeIds.push(event.tradeId);
        if ('caseId' in event && event.caseId !== undefined) caseIds.push(event.caseId);
      }
    }
  }
  return [tradeIds, caseIds];
}
