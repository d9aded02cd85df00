import { Controller, Get, Query as QueryString } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { day, id } from '#lib/contracts';
import { readProducts } from '#lib/event-log';
import { Venue } from '#lib/kernel';
import { type RulesInForce, rulesInForce, rulesInForceSchema } from '#lib/rulebook';
import { Allow, EVERYONE, notFound, Platform, Returns } from '#lib/service-kit';
import { instruments } from '../bands/market.read-model.js';

const rulebookQuery = z.strictObject({
  product: id.optional(),
  day: day.optional().describe('Default: today.'),
});
type RulebookQuery = z.infer<typeof rulebookQuery>;

class GetRulesInForce extends Query<RulesInForce> {
  constructor(readonly query: RulebookQuery) {
    super();
  }
}

@QueryHandler(GetRulesInForce)
export class GetRulesInForceHandler implements IQueryHandler<GetRulesInForce> {
  constructor(private readonly platform: Platform) {}

  async execute({ query }: GetRulesInForce): Promise<RulesInForce> {
    const { database, clock } = this.platform;
    // Every product's state holds the venue's settings, so any will do when none is asked for.
    const product = query.product ?? (await instruments.select(database).limit(1).getMany())[0]?.product;
    if (product === undefined) throw notFound('venue yet');
    const venue = await readProducts(database, 'pricing', (stateOf) => new Venue(stateOf(product)));
    if (!venue.product(product)) throw notFound(`product "${product}"`);
    const asked = query.day ?? venue.dayOf(clock.now());
    const endOfDay = venue.timeZone().lastInstantOf(asked);
    const terms = query.product === undefined ? undefined : venue.product(product, endOfDay);
    return rulesInForce(venue.settings(endOfDay).rulebook, asked, terms);
  }
}

@Controller('v1/rulebook')
export class RulebookController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Allow(...EVERYONE)
  @Returns(
    'The rules in force on a day, each with its clause and whether it is an assumption',
    rulesInForceSchema,
  )
  get(@QueryString({ schema: rulebookQuery }) query: RulebookQuery): Promise<RulesInForce> {
    return this.queries.execute(new GetRulesInForce(query));
  }
}
