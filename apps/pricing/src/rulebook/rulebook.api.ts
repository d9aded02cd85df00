import { z } from 'zod';
import { day, id } from '#lib/contracts';
import { readProducts } from '#lib/event-log';
import { Venue } from '#lib/kernel';
import { rulesInForce, rulesInForceSchema } from '#lib/rulebook';
import { EVERYONE, notFound, readRoute } from '#lib/service-kit';
import { instruments } from '../bands/market.read-model.js';

export const getRulesInForce = readRoute({
  name: 'Rulebook.get',
  path: 'GET /v1/rulebook',
  roles: EVERYONE,
  summary: 'The rules in force on a day, each with its clause and whether it is an assumption',
  query: z.strictObject({ product: id.optional(), day: day.optional().describe('Default: today.') }),
  returns: rulesInForceSchema,
  async read({ query }, { database, clock }) {
    // Every product's state holds the venue's settings, so any will do when none is asked for.
    const product = query.product ?? (await instruments.select(database).limit(1).getMany())[0]?.product;
    if (product === undefined) throw notFound('venue yet');
    const venue = await readProducts(database, 'pricing', (stateOf) => new Venue(stateOf(product)));
    if (!venue.product(product)) throw notFound(`product "${product}"`);
    const asked = query.day ?? venue.dayOf(clock.now());
    const endOfDay = venue.timeZone().lastInstantOf(asked);
    const terms = query.product === undefined ? undefined : venue.product(product, endOfDay);
    return rulesInForce(venue.settings(endOfDay).rulebook, asked, terms);
  },
});
