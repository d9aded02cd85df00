import { ArrayContains, In, IsNull, MoreThanOrEqual, Or } from 'typeorm';
import { z } from 'zod';
import { id, remedy, tradeIdInput } from '#lib/contracts';
import { type Database, during, Listing } from '#lib/database';
import { readProducts } from '#lib/event-log';
import { EVERYONE, listRoute, notFound, readRoute, timeRange } from '#lib/service-kit';
import { casesNaming, caseStatus, explain, explanation, hasParty, seenBy, Trades } from '../domain/index.js';
import { cases, type CaseSummary, caseSummary } from './cases.read-model.js';
import { asItStands, requireTradesKept } from './visible-case.js';

function summarySeenBy(
  member: string,
  { applicant, openedBy, receivedAt, decidedBy, choosing, ...summary }: CaseSummary,
): CaseSummary {
  const own = choosing.filter((name) => name === member);
  return {
    ...summary,
    applicant: applicant === member ? member : undefined,
    receivedAt: applicant === member ? receivedAt : undefined,
    parties: [member],
    choosing: own,
  };
}

/** Another member's trade is answered like one that does not exist. */
async function naming(database: Database, tradeId: string, reader: string | undefined): Promise<string[]> {
  const [known] = await readProducts(database, 'mistrades', (_, shelves) =>
    new Trades(shelves).withIds([tradeId]),
  );
  if (!known || (reader !== undefined && !hasParty(known.trade, reader))) return [];
  const { trade } = known;
  const notBefore = Or(IsNull(), MoreThanOrEqual(trade.at));
  const candidates = cases.select(database, {
    product: trade.product,
    decidedAt: notBefore,
    withdrawnAt: notBefore,
  });
  const caseIds = (await candidates.getMany()).map((row) => row.caseId);
  return readProducts(database, 'mistrades', (stateOf, shelves) =>
    casesNaming(stateOf, shelves, trade, caseIds),
  );
}

export const listCases = listRoute({
  name: 'CaseQueries.list',
  path: 'GET /v1/mistrades',
  roles: EVERYONE,
  summary: 'Mistrade cases; `from` and `to` go by when they were opened',
  item: caseSummary,
  filters: {
    status: caseStatus.optional(),
    outcome: caseSummary.shape.outcome,
    product: id.optional(),
    member: id.optional().describe('As applicant or counterparty.'),
    tradeId: tradeIdInput
      .optional()
      .describe('The cases that name this trade, or hold it for another reason.'),
    ...timeRange,
  },
  async read({ query, reader }, { database }) {
    const { status, outcome, product, member, tradeId } = query;
    const caseId = tradeId === undefined ? undefined : In(await naming(database, tradeId, reader));
    const filter = { caseId, status, outcome, product, openedAt: during(query) };
    // Any open case may have gained the member as a party since its row was written.
    const ifOpen = (status ?? 'open') === 'open' ? [{ ...filter, status: 'open' as const }] : [];
    const filters =
      member === undefined ? filter : [{ ...filter, parties: ArrayContains([member]) }, ...ifOpen];
    const stored = cases.list(database, query, filters, (row) => row);
    return new Listing(query, async (paging) => {
      const items: CaseSummary[] = [];
      let { cursor } = paging;
      do {
        const page = await stored.read({ ...paging, cursor, limit: paging.limit - items.length });
        for (const row of page.items) {
          const current = await asItStands(database, row);
          if (member === undefined || current.parties.includes(member))
            items.push(reader === undefined ? current : summarySeenBy(reader, current));
        }
        cursor = page.next ?? undefined;
      } while (cursor !== undefined && items.length < paging.limit);
      return { items, next: cursor ?? null };
    });
  },
});

export const explainCase = readRoute({
  name: 'CaseQueries.get',
  path: 'GET /v1/mistrades/:caseId',
  roles: EVERYONE,
  summary: 'A case: each condition with clause, figures and result, each trade, and what would be booked',
  params: { caseId: id },
  query: z.strictObject({
    remedy: remedy.optional().describe('Previews a case ex officio with this choice of the exchange.'),
  }),
  returns: explanation,
  async read({ params: { caseId }, query, reader }, { database, clock }) {
    await requireTradesKept(database, caseId, reader);
    const asked = { caseId, remedy: query.remedy, now: clock.now() };
    const whole = await readProducts(database, 'mistrades', (stateOf, shelves) =>
      explain(stateOf, shelves, asked),
    );
    const seen = whole && reader !== undefined ? seenBy(reader, whole) : whole;
    if (!seen) throw notFound(`case "${caseId}"`);
    return seen;
  },
});
