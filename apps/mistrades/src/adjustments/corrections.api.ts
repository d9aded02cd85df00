import { Controller, Get, Query as QueryString } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { Not } from 'typeorm';
import type { z } from 'zod';
import { type AdjustedTrade, adjustedTrade, id, remedy } from '#lib/contracts';
import { during, type Listing } from '#lib/database';
import { Allow, EVERYONE, Listed, listQuery, Platform, timeRange } from '#lib/service-kit';
import { adjustments } from './adjustments.read-model.js';

const correctionQuery = listQuery({
  product: id.optional(),
  instrument: id.optional(),
  remedy: remedy.optional(),
  ...timeRange,
});
type CorrectionQuery = z.infer<typeof correctionQuery>;

class ListCorrections extends Query<Listing<AdjustedTrade>> {
  constructor(readonly query: CorrectionQuery) {
    super();
  }
}

/** Mistrade regulations 4.3. A takeover changes no price, and is not published. */
@QueryHandler(ListCorrections)
export class ListCorrectionsHandler implements IQueryHandler<ListCorrections> {
  constructor(private readonly platform: Platform) {}

  execute({ query }: ListCorrections): Promise<Listing<AdjustedTrade>> {
    const { product, instrument } = query;
    const filter = {
      product,
      instrument,
      remedy: query.remedy ?? Not('takeover' as const),
      at: during(query),
    };
    // Parsing drops every field that the schema does not name, and with them the members and the case's id.
    return Promise.resolve(
      adjustments.list(this.platform.database, query, filter, (row) => adjustedTrade.parse(row)),
    );
  }
}

@Controller('v1/corrections')
export class CorrectionsController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Allow(...EVERYONE)
  @Listed('Annulled trades and corrected prices, without names', adjustedTrade)
  list(@QueryString({ schema: correctionQuery }) query: CorrectionQuery): Promise<Listing<AdjustedTrade>> {
    return this.queries.execute(new ListCorrections(query));
  }
}
