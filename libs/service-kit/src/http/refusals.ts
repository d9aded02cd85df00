import type { Type } from '@nestjs/common';
import { z } from 'zod';
import { id, refusedCommand, type ServiceName } from '#lib/contracts';
import { refusalsOf } from '#lib/event-log';
import { EVERYONE } from '../access/caller.js';
import { tableRoute } from './list-route.js';

/** The list of the commands that a service has refused and keeps. */
export const refusalsRoute = (service: ServiceName, path: string, summary: string): Type =>
  tableRoute({
    name: `${service}Refusals.list`,
    path: `GET /${path}`,
    roles: EVERYONE,
    summary,
    item: refusedCommand.extend({ refusalId: z.string() }),
    filters: { member: id.optional(), product: id.optional(), code: id.optional() },
    table: refusalsOf(service),
    period: 'at',
  });
