import { z } from 'zod';
import { day, id, UNKNOWN_MEMBER } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { notFound, Problem, readRoute } from '#lib/service-kit';
import { addDays, type Day } from '#lib/values';
import { definitionsOf, zoneOf } from '../audit/definitions.read-model.js';
import { readerOf } from '../journal.js';
import {
  comparisonsOf,
  type Counterparty,
  type Profile,
  profile,
  sumOfTotals,
  type Totals,
} from './profile.js';

const PAST_DAYS = 20;
const LONGEST_PERIOD_DAYS = 366;
const MOST_LISTED = 200;

const SUMS = `
  sum(orders)::float8 AS orders, sum(changes)::float8 AS changes, sum(cancellations)::float8 AS cancellations,
  sum(trades + reported_trades)::float8 AS trades, sum(volume + reported_volume)::float8 AS volume,
  sum(aggressive_trades)::float8 AS "aggressiveTrades", sum(self_trades)::float8 AS "selfTrades",
  sum(reported_trades)::float8 AS "reportedTrades"`;

const period = z
  .strictObject({
    firstDay: day.optional().describe('Default: `lastDay`.'),
    lastDay: day.optional().describe("Default: the member's latest active day."),
  })
  .refine(({ firstDay = '', lastDay = '~' }) => firstDay <= lastDay, {
    path: ['lastDay'],
    error: 'is before firstDay',
  });

export const getProfile = readRoute({
  name: 'Profiles.get',
  path: 'GET /v1/members/:member/profile',
  roles: ['analyst', 'supervisor'],
  summary: 'What one member did, against its own past and its peers, and whom it traded with',
  params: { member: id },
  query: period,
  returns: profile,
  async read({ params: { member }, query }, { database, clock }) {
    const sql = readerOf(database);
    const listed = (await definitionsOf(sql, 'member', [member], clock.now())).get(member);
    const [{ latest } = { latest: null }] = await sql.query<{ latest: Day | null }>(
      'SELECT max(day) AS latest FROM matching.activity WHERE member = $1',
      [member],
    );
    if (!listed && !latest) throw notFound(`member "${member}"`);
    const usual = latest ?? (await zoneOf(sql)).dayOf(clock.now());
    const lastDay = query.lastDay ?? (query.firstDay && query.firstDay > usual ? query.firstDay : usual);
    const firstDay = query.firstDay ?? lastDay;
    if (addDays(firstDay, LONGEST_PERIOD_DAYS) <= lastDay)
      throw new Problem(
        400,
        'invalid-request',
        `firstDay: a profile covers at most ${LONGEST_PERIOD_DAYS} days`,
      );
    return {
      member: { id: member, ...listed, listed: listed !== undefined },
      firstDay,
      lastDay,
      ...(await activityOf(sql, member, firstDay, lastDay)),
      counterparties: await counterpartiesOf(sql, member, firstDay, lastDay),
      traders: await namesOf(sql, 'trader', member),
      owners: await namesOf(sql, 'owner', member),
    };
  },
});

async function activityOf(sql: Sql, ...values: [member: string, firstDay: Day, lastDay: Day]) {
  const [member, firstDay] = values;
  const own = 'FROM matching.activity WHERE member = $1 AND day BETWEEN $2 AND $3';
  const days = await sql.query<Profile['days'][number]>(
    `SELECT day, ${SUMS} ${own} GROUP BY day ORDER BY day`,
    values,
  );
  const past = await sql.query<Profile['days'][number]>(
    `SELECT day, ${SUMS} FROM matching.activity WHERE member = $1 AND day < $2 GROUP BY day ORDER BY day DESC LIMIT $3`,
    [member, firstDay, PAST_DAYS],
  );
  const peers = await sql.query<Totals & { days: number }>(
    `SELECT count(DISTINCT day)::int AS days, ${SUMS} FROM matching.activity
     WHERE day BETWEEN $2 AND $3 AND member <> $1 AND member <> ALL($4) AND product IN (SELECT product ${own})
     GROUP BY member`,
    [...values, Object.values(UNKNOWN_MEMBER)],
  );
  const instruments = await sql.query<Profile['instruments'][number]>(
    `SELECT instrument, min(product) AS product, min(first_at) AS "firstAt", max(last_at) AS "lastAt", ${SUMS} ${own}
     GROUP BY instrument ORDER BY sum(orders + trades + reported_trades) DESC, instrument LIMIT ${MOST_LISTED}`,
    values,
  );
  const totals = sumOfTotals(days);
  const comparisons = comparisonsOf({ ...totals, days: days.length }, past, peers);
  return { totals, comparisons, days: [...past.reverse(), ...days], instruments };
}

/** By chance, a buyer meets a seller as often as its share of the day's purchases times the other's sales. */
function counterpartiesOf(
  sql: Sql,
  ...values: [member: string, firstDay: Day, lastDay: Day]
): Promise<Counterparty[]> {
  return sql.query(
    `WITH period AS (SELECT * FROM matching.pairs WHERE day BETWEEN $2 AND $3),
     sides AS (
       SELECT day, member, sum(buys) AS buys, sum(sells) AS sells, sum(sum(buys)) OVER (PARTITION BY day) AS all_trades
       FROM period, LATERAL (VALUES (buyer, trades, 0), (seller, 0, trades)) AS side (member, buys, sells) GROUP BY day, member),
     chance AS (
       SELECT other.member, sum((own.buys * other.sells + CASE WHEN other.member = $1 THEN 0 ELSE own.sells * other.buys END) / own.all_trades) AS expected
       FROM sides AS own JOIN sides AS other USING (day) WHERE own.member = $1 GROUP BY other.member),
     met AS (
       SELECT CASE WHEN buyer = $1 THEN seller ELSE buyer END AS member, sum(trades) AS trades,
         coalesce(sum(volume) FILTER (WHERE buyer = $1), 0) AS bought, coalesce(sum(volume) FILTER (WHERE seller = $1), 0) AS sold
       FROM period WHERE $1 IN (buyer, seller) GROUP BY 1)
     SELECT member, trades::float8, bought::float8, sold::float8, (trades / sum(trades) OVER ())::float8 AS share,
       expected::float8 AS "expectedTrades"
     FROM met JOIN chance USING (member) ORDER BY met.trades DESC, member LIMIT ${MOST_LISTED}`,
    values,
  );
}

async function namesOf(sql: Sql, kind: 'trader' | 'owner', member: string): Promise<string[]> {
  const rows = await sql.query<{ id: string }>(
    `SELECT id FROM matching.known_names WHERE kind = $1 AND within = $2 ORDER BY id LIMIT ${MOST_LISTED}`,
    [kind, member],
  );
  return rows.map(({ id }) => id);
}
