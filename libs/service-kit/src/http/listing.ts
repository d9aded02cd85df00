import {
  applyDecorators,
  type CallHandler,
  type ExecutionContext,
  HttpCode,
  type NestInterceptor,
  UseInterceptors,
} from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { mergeMap, type Observable } from 'rxjs';
import { z } from 'zod';
import { instantInput, valueAt } from '#lib/contracts';
import type { Listing } from '#lib/database';
import { columnsOf, csvDownload, csvText } from './csv.js';
import { problemDocument } from './problem.js';

const LARGEST_PAGE = 1000;

/** A list route's query. An unknown parameter is refused, so a misspelt filter cannot pass for "no filter". */
export const listQuery = <Filters extends z.ZodRawShape>(filters: Filters) =>
  z.strictObject({
    limit: z.coerce.number().int().min(1).max(LARGEST_PAGE).default(100),
    cursor: z
      .string()
      .regex(/^\d{1,18}$/, 'must be the "next" of an earlier page')
      .optional(),
    order: z.enum(['asc', 'desc']).default('desc').describe('"desc" gives the newest first.'),
    format: z.enum(['json', 'csv']).default('json').describe('CSV holds the whole list, not one page.'),
    ...filters,
  });

export const timeRange = {
  from: instantInput.optional().describe('Inclusive.'),
  to: instantInput.optional().describe('Exclusive.'),
};

/** Describes a route and its answer. */
export const Returns = (summary: string, schema: z.ZodType, status = 200) =>
  applyDecorators(
    HttpCode(status),
    ApiOperation({ summary }),
    ApiResponse({ status, description: summary, standardSchema: schema }),
    ApiResponse({
      status: 'default',
      description: 'An RFC 9457 problem document.',
      standardSchema: problemDocument,
    }),
  );

/** For a route that takes a `listQuery` and gives a `Listing`. */
export const Listed = (summary: string, item: z.ZodType) =>
  applyDecorators(
    Returns(summary, z.object({ items: z.array(item), next: z.string().nullable() })),
    UseInterceptors(new ListingInterceptor(columnsOf(item))),
  );

class ListingInterceptor implements NestInterceptor {
  constructor(private readonly columns: string[][]) {}

  intercept(context: ExecutionContext, next: CallHandler<Listing<object>>): Observable<unknown> {
    const { query, routeOptions } = context
      .switchToHttp()
      .getRequest<FastifyRequest<{ Querystring: { format?: string } }>>();
    const name = /[\w-]+$/.exec(routeOptions.url ?? '')?.[0] ?? 'list';
    const answer = async (listing: Listing<object>): Promise<unknown> =>
      query.format === 'csv' ? csvDownload(name, this.csvOf(listing)) : listing.read(listing.paging);
    return next.handle().pipe(mergeMap(answer));
  }

  private async *csvOf({ paging, read }: Listing<object>): AsyncGenerator<string> {
    let header = csvText([this.columns.map((path) => path.join('.'))]);
    let { cursor } = paging;
    do {
      const { items, next } = await read({ order: paging.order, cursor, limit: LARGEST_PAGE });
      yield header + csvText(items.map((item) => this.columns.map((path) => valueAt(item, path))));
      [header, cursor] = ['', next ?? undefined];
    } while (cursor);
  }
}
