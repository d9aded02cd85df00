import { Controller, Get, Header, Param, Query as QueryString, StreamableFile } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ArrayContains } from 'typeorm';
import { z } from 'zod';
import { id } from '#lib/contracts';
import { readProducts } from '#lib/event-log';
import { Venue } from '#lib/kernel';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  memberScope,
  notFound,
  Platform,
  Problem,
  Returns,
} from '#lib/service-kit';
import { explain, seenBy } from '../domain/index.js';
import { type AdjustmentRow, adjustments } from './adjustments.read-model.js';
import { confirmationPage } from './confirmation-page.js';
import { type Confirmation, confirmation } from './confirmation.js';

const confirmationQuery = z.strictObject({
  member: id.optional().describe('Whose confirmation. A member gets its own.'),
  format: z.enum(['json', 'html']).default('json'),
});

const WHOLE_CASE = { limit: 2 ** 31, order: 'asc' } as const;

class GetConfirmation extends Query<Confirmation> {
  constructor(
    readonly caseId: string,
    readonly member: string,
  ) {
    super();
  }
}

const isEntered = ({ remedy, reversalTradeId, replacementTradeId }: AdjustmentRow): boolean =>
  (remedy === 'annul' ? reversalTradeId : replacementTradeId) !== undefined;

@QueryHandler(GetConfirmation)
export class GetConfirmationHandler implements IQueryHandler<GetConfirmation> {
  constructor(private readonly platform: Platform) {}

  async execute({ caseId, member }: GetConfirmation): Promise<Confirmation> {
    const { database, clock } = this.platform;
    const found = await readProducts(database, 'mistrades', (stateOf, shelves) => {
      const whole = explain(stateOf, shelves, { caseId, now: clock.now() });
      const seen = whole && seenBy(member, whole);
      return seen && { seen, venue: new Venue(stateOf(seen.product)) };
    });
    const own = adjustments.list(
      database,
      WHOLE_CASE,
      { caseId, members: ArrayContains([member]) },
      (row) => row,
    );
    const { items: rows } = await own.read(WHOLE_CASE);
    const decision = found?.seen.decision;
    if (!decision || rows.length === 0) throw notFound(`adjusted trade of ${member} in case "${caseId}"`);

    const { seen, venue } = found;
    return confirmation.parse({
      caseId,
      member,
      product: seen.product,
      decidedAt: decision.at,
      timeZone: venue.settings(decision.at).timeZone,
      clause: venue.rulesAt(decision.at, seen.product).clauses.confirmation.clause,
      isFinal: seen.trades.every(({ remedy }) => remedy !== 'choice') && rows.every(isEntered),
      handlingFee: decision.handlingFee,
      trades: rows.flatMap((row) =>
        row.sides.filter((side) => side.member === member).map((side) => ({ ...row, ...side })),
      ),
    } satisfies Confirmation);
  }
}

@Controller('v1/mistrades')
export class ConfirmationController {
  constructor(private readonly queries: QueryBus) {}

  @Get(':caseId/confirmation')
  @Allow(...EVERYONE)
  @Header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'")
  @Returns("A member's confirmation of its adjusted trades, as JSON or as a page for printing", confirmation)
  async get(
    @Authenticated() caller: Caller,
    @Param('caseId', { schema: id }) caseId: string,
    @QueryString({ schema: confirmationQuery }) query: z.infer<typeof confirmationQuery>,
  ): Promise<Confirmation | StreamableFile> {
    const member = memberScope(caller, query.member);
    if (member === undefined) throw new Problem(400, 'invalid-request', 'member: is required');
    const found = await this.queries.execute(new GetConfirmation(caseId, member));
    if (query.format === 'json') return found;
    return new StreamableFile(Buffer.from(confirmationPage(found)), { type: 'text/html; charset=utf-8' });
  }
}
