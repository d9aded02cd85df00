import { z } from 'zod';
import { defineVenue, venueDefinition } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { commandRoute, notFound, Problem, readRoute, SubmitCommand } from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { venueIn } from '../domain/index.js';
import { partForThisShard } from '../shards/shard-venue.js';

export const getVenue = readRoute({
  name: 'Venue.get',
  path: 'GET /v1/venue',
  roles: ['operator'],
  summary: 'The venue as it stands, with the changes that lie ahead, in the form of a venue file',
  returns: venueDefinition,
  async read(_asked, platform) {
    const venue = await platform
      .processor('matching')
      .inspect((machine) => venueIn(machine, platform.clock.now()));
    if (!venue) throw notFound('venue yet. PATCH /v1/venue defines one');
    return venue;
  },
});

class DefineVenue extends SubmitCommand {}

export const define = commandRoute({
  name: 'Venue.define',
  path: 'PATCH /v1/venue',
  roles: ['operator'],
  summary: 'Add or replace settings, members, products and instruments, or change terms from a date',
  body: defineVenue.omit({ type: true, actor: true, source: true }),
  returns: answer({ changed: z.boolean() }),
  async command({ body, caller }, platform) {
    const part = await partForThisShard(platform, { type: 'defineVenue', ...body, actor: caller.name });
    if (part instanceof Refusal) throw Problem.from(part);
    return new DefineVenue(part);
  },
  answer: answerOf,
});
