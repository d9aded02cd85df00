import { Controller, Get, Query, type Type } from '@nestjs/common';
import { z } from 'zod';
import { id, refusedCommand, type ServiceName } from '#lib/contracts';
import { during, type Listing } from '#lib/database';
import { refusalsOf } from '#lib/event-log';
import { Allow, Authenticated, type Caller, EVERYONE, memberScope } from '../access/caller.js';
import { Platform } from '../platform.js';
import { Listed, listQuery, timeRange } from './listing.js';

const refusal = refusedCommand.extend({ refusalId: z.string() });
const refusalQuery = listQuery({
  member: id.optional(),
  product: id.optional(),
  code: id.optional(),
  ...timeRange,
});

/** The list of the commands that a service has refused and keeps. */
export function refusalsRoute(service: ServiceName, path: string, summary: string): Type {
  @Controller(path)
  class RefusalsController {
    constructor(private readonly platform: Platform) {}

    @Get()
    @Allow(...EVERYONE)
    @Listed(summary, refusal)
    list(
      @Authenticated() caller: Caller,
      @Query({ schema: refusalQuery }) query: z.infer<typeof refusalQuery>,
    ): Listing<object> {
      const { product, code } = query;
      const filter = { member: memberScope(caller, query.member), product, code, at: during(query) };
      return refusalsOf(service).list(this.platform.database, query, filter, (row) => row);
    }
  }
  return Object.defineProperty(RefusalsController, 'name', { value: `${service}RefusalsController` });
}
