import { Controller, Get, Param, Query as QueryString } from '@nestjs/common';
import { z } from 'zod';
import { datableTerms, type History, id, instant, member, product } from '#lib/contracts';
import { Listing, type Paging } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  Listed,
  listQuery,
  memberScope,
  notFound,
  Platform,
} from '#lib/service-kit';
import { memberHistoryIn, productHistoryIn } from '../domain/index.js';

const period = z.object({
  from: instant.nullable().describe('Null for the first, which also covers all earlier times.'),
  until: instant.nullable().describe('Exclusive. Null for the last.'),
  enteredAt: instant.optional(),
  actor: id.optional().describe('Not shown to members.'),
});

const termsPeriod = period.extend({ ...datableTerms.shape, tick: product.shape.tick });
const clearingPeriod = period.extend(member.pick({ clearing: true, clearedBy: true }).shape);

@Controller('v1')
export class TermsController {
  constructor(private readonly platform: Platform) {}

  @Get('products/:product/terms')
  @Allow(...EVERYONE)
  @Listed("A product's terms through time, with those that lie ahead", termsPeriod)
  async terms(
    @Authenticated() caller: Caller,
    @Param('product', { schema: id }) productId: string,
    @QueryString({ schema: listQuery({}) }) paging: Paging,
  ): Promise<Listing<object>> {
    const history = await this.platform
      .processor('matching')
      .inspect((machine) => productHistoryIn(machine, productId));
    if (!history) throw notFound(`product "${productId}"`);
    return periodsOf(history, termsPeriod, caller, paging);
  }

  @Get('members/:member/clearing')
  @Allow(...EVERYONE)
  @Listed("A member's clearing arrangements through time, with those that lie ahead", clearingPeriod)
  async clearing(
    @Authenticated() caller: Caller,
    @Param('member', { schema: id }) memberId: string,
    @QueryString({ schema: listQuery({}) }) paging: Paging,
  ): Promise<Listing<object>> {
    memberScope(caller, memberId);
    const history = await this.platform
      .processor('matching')
      .inspect((machine) => memberHistoryIn(machine, memberId));
    if (!history) throw notFound(`member "${memberId}"`);
    return periodsOf(history, clearingPeriod, caller, paging);
  }
}

/** The cursor is the number of periods already given. */
function periodsOf(
  history: History<object>,
  view: z.ZodObject,
  { role }: Caller,
  paging: Paging,
): Listing<object> {
  const periods = history.map(({ since, value, enteredAt, actor }, place) => ({
    ...value,
    from: place === 0 ? null : since,
    until: history[place + 1]?.since ?? null,
    enteredAt,
    actor: role === 'member' ? undefined : actor,
  }));
  return new Listing(paging, ({ order, cursor = '0', limit }) => {
    const end = Number(cursor) + limit;
    const page = (order === 'asc' ? periods : periods.toReversed()).slice(Number(cursor), end);
    return Promise.resolve({
      items: page.map((one) => view.parse(one)),
      next: end < periods.length ? String(end) : null,
    });
  });
}
