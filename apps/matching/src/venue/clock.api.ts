import { z } from 'zod';
import { instant } from '#lib/contracts';
import { EVERYONE, readRoute } from '#lib/service-kit';
import { timeZoneIn } from '../domain/index.js';

const clock = z.object({
  now: instant.describe('The time that deadlines go by.'),
  timeZone: z.string().optional().describe('Left out until a venue is defined.'),
});

export const getClock = readRoute({
  name: 'Clock.get',
  path: 'GET /v1/clock',
  roles: EVERYONE,
  summary: "The venue's time and time zone",
  returns: clock,
  async read(_asked, platform) {
    const timeZone = await platform.processor('matching').inspect(timeZoneIn);
    return { now: platform.clock.now(), timeZone };
  },
});
