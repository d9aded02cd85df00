import { type FindOperator, IsNull, LessThanOrEqual, MoreThan, Not, Or } from 'typeorm';
import { z } from 'zod';
import {
  assessment,
  decimalText,
  id,
  instant,
  instantInput,
  isStrategy,
  productBehind,
} from '#lib/contracts';
import { type Database, during } from '#lib/database';
import { readProducts } from '#lib/event-log';
import { Venue } from '#lib/kernel';
import { EVERYONE, notFound, readRoute } from '#lib/service-kit';
import { bandAround, entryReference, type LastPrints, ModelInputsBook, occasionOf } from '#lib/valuation';
import { addNanos, type Instant } from '#lib/values';
import { assessments } from '../assessments/assessments.read-model.js';
import { fastMarkets, instruments } from './market.read-model.js';

const band = assessment.omit({ outside: true }).extend({
  lowest: decimalText.nullable(),
  highest: decimalText.nullable(),
  edgesAreOutside: z.boolean().nullable(),
});

const instrumentBand = band.extend({
  instrument: id,
  at: instant,
  fastMarket: z.boolean(),
  returnBand: band
    .optional()
    .describe('After a trade outside its range, a price in here is no mistrade either.'),
});

export const getBand = readRoute({
  name: 'Band.get',
  path: 'GET /v1/bands/:instrument',
  roles: EVERYONE,
  summary: 'The reference price and range that a new entry would have met at an instant',
  params: { instrument: id },
  query: z.strictObject({ at: instantInput.optional().describe('Default: now.') }),
  returns: instrumentBand,
  async read({ params: { instrument }, query }, { database, clock }) {
    const { at = clock.now() } = query;
    const stream = (await instruments.one(database, { instrument }))?.product;
    if (stream === undefined) throw notFound(`instrument "${instrument}"`);
    // Only an instrument that the venue lacks goes by the terms of its import.
    const [product, state] = await readProducts(database, 'pricing', (stateOf) => {
      const isListed = new Venue(stateOf(productBehind(stream))).instruments.get(instrument) !== undefined;
      const chosen = isListed ? productBehind(stream) : stream;
      return [chosen, stateOf(chosen)] as const;
    });
    const venue = new Venue(state);
    const tradingDay = venue.dayOf(at);
    const dayStart = venue.timeZone(at).instantAt(tradingDay);

    const definition = venue.instruments.get(instrument);
    const legIds = definition && isStrategy(definition) ? definition.legs.map((leg) => leg.instrument) : [];
    const prints = new Map<string, LastPrints>();
    for (const traded of [instrument, ...legIds])
      prints.set(traded, await lastPrints(database, traded, dayStart, at));
    const legs = legIds.map((leg) => ({ instrument: leg, lastPrice: prints.get(leg)?.last?.price }));
    const fastMarket = await isFastMarket(database, product, at);
    const occasion = occasionOf(venue, {
      instrument,
      at,
      tradingDay,
      fastMarket: fastMarket || undefined,
      legs,
    });

    const { usual, beforeOutlier } = await readProducts(database, 'pricing', (_, shelves) =>
      entryReference(
        occasion,
        (traded) => prints.get(traded) ?? {},
        new ModelInputsBook(product, venue, state, shelves),
      ),
    );
    const returnBand = beforeOutlier && bandAround(occasion, beforeOutlier);
    return { instrument, at, fastMarket, ...bandAround(occasion, usual), returnBand };
  },
});

/** A trade that was annulled only later still served at that instant. */
async function lastPrints(
  database: Database,
  instrument: string,
  dayStart: Instant,
  at: Instant,
): Promise<LastPrints> {
  const newest = async (
    stream?: FindOperator<string>,
    outsides: (FindOperator<boolean> | false | undefined)[] = [undefined],
  ) => {
    const standing = {
      instrument,
      madeUpPrice: IsNull(),
      at: during({ from: dayStart, to: addNanos(at, 1n) }),
      reversedAt: Or(IsNull(), MoreThan(at)),
      stream,
    };
    const filter = outsides.map((outside) => ({ ...standing, outside }));
    return (await assessments.find(database, filter, { limit: 1, order: 'desc' }))[0];
  };
  // Imported trades serve only on a day that has no live ones.
  const last = (await newest(IsNull())) ?? (await newest());
  const ofStream = last?.stream ? Not(IsNull()) : IsNull();
  return { last, lastInside: last?.outside ? await newest(ofStream, [false, IsNull()]) : last };
}

async function isFastMarket(database: Database, product: string, at: Instant): Promise<boolean> {
  const query = fastMarkets.select(database, { product, at: LessThanOrEqual(at) });
  const [change] = await query.orderBy('row.ordinal', 'DESC').limit(1).getMany();
  return change?.active ?? false;
}
