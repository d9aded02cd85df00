import { MoreThanOrEqual } from 'typeorm';
import { z } from 'zod';
import { decimalText, derivedId, id, instant, quantity, tradeIdInput } from '#lib/contracts';
import { type Database, type Filter, Listing } from '#lib/database';
import { readProducts } from '#lib/event-log';
import { EVERYONE, listRoute, readRoute } from '#lib/service-kit';
import { addSeconds } from '#lib/values';
import { openTakeovers, tradesInCases } from '../domain/index.js';
import { cases, type CaseSummary } from './cases.read-model.js';

/** The most that a venue can set `takeoverSeconds` to. */
const LONGEST_TAKEOVER_SECONDS = 604_800;

const idsOf = async (database: Database, filter: Filter<CaseSummary>): Promise<string[]> =>
  (await cases.select(database, filter).orderBy('row.ordinal').getMany()).map(({ caseId }) => caseId);

export const findTradesInCases = readRoute({
  name: 'Pending.trades',
  path: 'POST /v1/mistrades/of-trades',
  roles: EVERYONE,
  summary: 'Which of these trades are in an open case, or have been adjusted by one',
  body: z.strictObject({ tradeIds: z.array(tradeIdInput).max(1000) }),
  returns: z.object({
    items: z.array(z.object({ tradeId: derivedId, caseId: id, state: z.enum(['in-case', 'adjusted']) })),
  }),
  async read({ body: { tradeIds }, reader }, { database }) {
    const asked = { tradeIds, reader, openCaseIds: await idsOf(database, { status: 'open' }) };
    return {
      items: await readProducts(database, 'mistrades', (stateOf, shelves) =>
        tradesInCases(stateOf, shelves, asked),
      ),
    };
  },
});

export const listTakeovers = listRoute({
  name: 'Pending.takeovers',
  path: 'GET /v1/takeovers',
  roles: EVERYONE,
  summary: "Other legs of annulled spreads, whose owners can still ask for the applicant's takeover",
  item: z.object({
    caseId: id,
    member: id.describe("The spread's owner."),
    tradeId: derivedId,
    instrument: id,
    price: decimalText,
    quantity,
    until: instant,
  }),
  filters: { member: id.optional() },
  async read({ query }, { database, clock }) {
    const now = clock.now();
    const decidedAt = MoreThanOrEqual(addSeconds(now, -LONGEST_TAKEOVER_SECONDS));
    const caseIds = await idsOf(database, { outcome: 'upheld', exOfficio: false, decidedAt });
    const all = await readProducts(database, 'mistrades', (stateOf, shelves) =>
      openTakeovers(stateOf, shelves, caseIds, now),
    );
    return Listing.of(
      query,
      all.filter(({ member }) => member === (query.member ?? member)),
    );
  },
});
