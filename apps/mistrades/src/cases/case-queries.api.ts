import { Controller, Get, Param, Query as QueryString } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ArrayContains } from 'typeorm';
import { z } from 'zod';
import { id, type Remedy, remedy } from '#lib/contracts';
import { during, type Listing } from '#lib/database';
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
import { caseStatus, explain, type Explanation, explanation, seenBy } from '../domain/index.js';
import { cases, type CaseSummary, caseSummary } from './cases.read-model.js';

const caseQuery = listQuery({
  status: caseStatus.optional(),
  outcome: caseSummary.shape.outcome,
  product: id.optional(),
  member: id.optional().describe('As applicant or counterparty.'),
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
  { applicant, openedBy, decidedBy, choosing, ...summary }: CaseSummary,
): CaseSummary {
  const own = choosing.filter((name) => name === member);
  return {
    ...summary,
    applicant: applicant === member ? member : undefined,
    parties: [member],
    choosing: own,
  };
}

@QueryHandler(ListCases)
export class ListCasesHandler implements IQueryHandler<ListCases> {
  constructor(private readonly platform: Platform) {}

  execute({ query, reader }: ListCases): Promise<Listing<CaseSummary>> {
    const { status, outcome, product, member } = query;
    const parties = member === undefined ? undefined : ArrayContains([member]);
    const filter = { status, outcome, product, parties, openedAt: during(query) };
    const view = (row: CaseSummary): CaseSummary => (reader === undefined ? row : summarySeenBy(reader, row));
    return Promise.resolve(cases.list(this.platform.database, query, filter, view));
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
