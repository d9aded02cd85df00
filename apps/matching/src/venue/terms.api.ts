import { z } from 'zod';
import { datableTerms, type History, id, instant, member, product } from '#lib/contracts';
import { Listing, type Paging } from '#lib/database';
import { type Caller, EVERYONE, listRoute, memberScope, notFound } from '#lib/service-kit';
import { memberHistoryIn, productHistoryIn } from '../domain/index.js';

const period = z.object({
  from: instant.nullable().describe('Null for the first, which also covers all earlier times.'),
  until: instant.nullable().describe('Exclusive. Null for the last.'),
  enteredAt: instant.optional(),
  actor: id.optional().describe('Not shown to members.'),
});

const termsPeriod = period.extend({ ...datableTerms.shape, tick: product.shape.tick });
const clearingPeriod = period.extend(member.pick({ clearing: true, clearedBy: true }).shape);

export const listTerms = listRoute({
  name: 'Terms.terms',
  path: 'GET /v1/products/:product/terms',
  roles: EVERYONE,
  summary: "A product's terms through time, with those that lie ahead",
  params: { product: id },
  item: termsPeriod,
  async read({ caller, params, query }, platform) {
    const history = await platform
      .processor('matching')
      .inspect((machine) => productHistoryIn(machine, params.product));
    if (!history) throw notFound(`product "${params.product}"`);
    return periodsOf(history, termsPeriod, caller, query);
  },
});

export const listClearing = listRoute({
  name: 'Terms.clearing',
  path: 'GET /v1/members/:member/clearing',
  roles: EVERYONE,
  summary: "A member's clearing arrangements through time, with those that lie ahead",
  params: { member: id },
  item: clearingPeriod,
  async read({ caller, params, query }, platform) {
    memberScope(caller, params.member);
    const history = await platform
      .processor('matching')
      .inspect((machine) => memberHistoryIn(machine, params.member));
    if (!history) throw notFound(`member "${params.member}"`);
    return periodsOf(history, clearingPeriod, caller, query);
  },
});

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
  return Listing.of(
    paging,
    periods.map((one) => view.parse(one)),
  );
}
