import { Controller, Get, Param, Query as QueryString } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ArrayContains, In, IsNull, MoreThanOrEqual, Or } from 'typeorm';
import { z } from 'zod';
import { id, type Remedy, remedy, tradeIdInput } from '#lib/contracts';
import { during, Listing } from '#lib/database';
import { readProducts } from '#lib/event-log';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  Listed,
  listQuery,
  memberScope,
  notFound,
  Platform,
  Returns,
  timeRange,
} from '#lib/service-kit';
import {
  casesNaming,
  caseStatus,
  explain,
  type Explanation,
  explanation,
  hasParty,
  seenBy,
  Trades,
} from '../domain/index.js';
import { cases, type CaseSummary, caseSummary } from './cases.read-model.js';
import { asItStands } from './visible-case.js';

const caseQuery = listQuery({
  status: caseStatus.optional(),
  outcome: caseSummary.shape.outcome,
  product: id.optional(),
  member: id.optional().describe('As applicant or counterparty.'),
  tradeId: tradeIdInput.optional().describe('The cases that name this trade, or hold it for another reason.'),
  ...timeRange,
});
type CaseQuery = z.infer<typeof caseQuery>;

const explanationQuery = z.strictObject({
  remedy: remedy.optional().describe('Previews a case ex officio with this choice of the exchange.'),
});

class ListCases extends Query<Listing<CaseSummary>> {
  constructor(
    readonly query: CaseQuery,
    readonly reader: string | undefined,
  ) {
    super();
  }
}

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

@QueryHandler(ListCases)
export class ListCasesHandler implements IQueryHandler<ListCases> {
  constructor(private readonly platform: Platform) {}

  async execute({ query, reader }: ListCases): Promise<Listing<CaseSummary>> {
    const { status, outcome, product, member, tradeId } = query;
    const { database } = this.platform;
    const caseId = tradeId === undefined ? undefined : In(await this.naming(tradeId, reader));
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
  }

  /** Another member's trade is answered like one that does not exist. */
  private async naming(tradeId: string, reader: string | undefined): Promise<string[]> {
    const { database } = this.platform;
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
}

class ExplainCase extends Query<Explanation> {
  constructor(
    readonly caseId: string,
    readonly wanted: Remedy | undefined,
    readonly reader: string | undefined,
  ) {
    super();
  }
}

@QueryHandler(ExplainCase)
export class ExplainCaseHandler implements IQueryHandler<ExplainCase> {
  constructor(private readonly platform: Platform) {}

  async execute({ caseId, wanted, reader }: ExplainCase): Promise<Explanation> {
    const { database, clock } = this.platform;
    const asked = { caseId, remedy: wanted, now: clock.now() };
    const whole = await readProducts(database, 'mistrades', (stateOf, shelves) =>
      explain(stateOf, shelves, asked),
    );
    const seen = whole && reader !== undefined ? seenBy(reader, whole) : whole;
    if (!seen) throw notFound(`case "${caseId}"`);
    return seen;
  }
}

@Controller('v1/mistrades')
export class CaseQueriesController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Allow(...EVERYONE)
  @Listed('Mistrade cases; `from` and `to` go by when they were opened', caseSummary)
  list(
    @Authenticated() caller: Caller,
    @QueryString({ schema: caseQuery }) query: CaseQuery,
  ): Promise<Listing<CaseSummary>> {
    const member = memberScope(caller, query.member);
    return this.queries.execute(new ListCases({ ...query, member }, memberScope(caller)));
  }

  @Get(':caseId')
  @Allow(...EVERYONE)
  @Returns(
    'A case: each condition with clause, figures and result, each trade, and what would be booked',
    explanation,
  )
  get(
    @Authenticated() caller: Caller,
    @Param('caseId', { schema: id }) caseId: string,
    @QueryString({ schema: explanationQuery }) query: { remedy?: Remedy },
  ): Promise<Explanation> {
    return this.queries.execute(new ExplainCase(caseId, query.remedy, memberScope(caller)));
  }
}
