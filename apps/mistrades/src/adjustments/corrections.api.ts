import { Controller, Get, Query as QueryString, Req } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import type { FastifyRequest } from 'fastify';
import { Not } from 'typeorm';
import type { z } from 'zod';
import { type AdjustedTrade, adjustedTrade, id, remedy } from '#lib/contracts';
import { during, type Listing } from '#lib/database';
import {
  AdmitStrangers,
  Allow,
  EVERYONE,
  Listed,
  listQuery,
  Platform,
  Problem,
  timeRange,
} from '#lib/service-kit';
import { adjustments } from './adjustments.read-model.js';
import { isPublic } from './publication.read-model.js';

const correctionQuery = listQuery({
  product: id.optional(),
  instrument: id.optional(),
  remedy: remedy.optional(),
  ...timeRange,
});
type CorrectionQuery = z.infer<typeof correctionQuery>;

class ListCorrections extends Query<Listing<AdjustedTrade>> {
  constructor(
    readonly query: CorrectionQuery,
    readonly hasToken: boolean,
  ) {
    super();
  }
}

/** Mistrade regulations 4.3. A takeover changes no price, and is not published. */
@QueryHandler(ListCorrections)
export class ListCorrectionsHandler implements IQueryHandler<ListCorrections> {
  constructor(private readonly platform: Platform) {}

  async execute({ query, hasToken }: ListCorrections): Promise<Listing<AdjustedTrade>> {
    const { database } = this.platform;
    if (!hasToken && !(await isPublic(database))) {
      throw new Problem(401, 'no-token', 'This venue shows its corrections only to callers with a token.');
    }
    const { product, instrument } = query;
    const filter = {
      product,
      instrument,
      remedy: query.remedy ?? Not('takeover' as const),
      at: during(query),
    };
    // Parsing drops every field that the schema does not name, and with them the members and the case's id.
    return adjustments.list(database, query, filter, (row) => adjustedTrade.parse(row));
  }
}

@Controller('v1/corrections')
export class CorrectionsController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Allow(...EVERYONE)
  @AdmitStrangers()
  @Listed(
    'Annulled trades and corrected prices, without names; a venue can open them to callers with no token',
    adjustedTrade,
  )
  list(
    @Req() { caller }: FastifyRequest,
    @QueryString({ schema: correctionQuery }) query: CorrectionQuery,
  ): Promise<Listing<AdjustedTrade>> {
    return this.queries.execute(new ListCorrections(query, caller !== undefined));
  }
}
