import { z } from 'zod';
import { baseline, day, id, productBehind } from '#lib/contracts';
import { ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keyOf } from '#lib/kernel';
import { tableRoute } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';

const partyBaseline = baseline.extend({
  product: id,
  tradingDay: day.describe('The last on which the party was active. The baseline holds from the next.'),
  days: z.int().describe("How many of the product's trading days up to then it rests on."),
});

type Usual = Omit<z.infer<typeof partyBaseline>, 'product' | 'kind' | 'id' | 'tradingDay'>;
type Row = Pick<z.infer<typeof partyBaseline>, 'product' | 'kind' | 'id' | 'tradingDay'> & { usual: Usual };

/** The latest of each party in each product. The journal has them all. */
export const baselines = new ReadModel<Row>(
  'surveillance.baselines',
  { product: 'text', kind: 'text', id: 'text', tradingDay: 'text', usual: 'json' },
  ['kind', 'id', 'product'],
);

export const projectBaselines: Projection<'surveillance'> = (sql, events) => {
  const latest = new Map<string, Row>();
  for (const event of events) {
    if (event.type !== 'BaselinesSet') continue;
    const [product, { tradingDay, days }] = [productBehind(event.product), event];
    for (const { kind, id, ...usual } of event.baselines) {
      const key = keyOf(kind, id, product);
      if (tradingDay >= (latest.get(key)?.tradingDay ?? ''))
        latest.set(key, { product, kind, id, tradingDay, usual: { ...usual, days } });
    }
  }
  baselines.upsert(sql, [...latest.values()], {
    tradingDay: 'greatest(stored.trading_day, excluded.trading_day)',
    usual: 'CASE WHEN excluded.trading_day < stored.trading_day THEN stored.usual ELSE excluded.usual END',
  });
};

export const listBaselines = tableRoute({
  name: 'Baselines.list',
  path: 'GET /v1/baselines',
  roles: INVESTIGATORS,
  summary: "What is usual for each member and owner in each product, over the product's last 20 trading days",
  item: partyBaseline,
  filters: {
    member: id.optional(),
    owner: id.optional().describe('With `member`: both.'),
    product: id.optional(),
  },
  table: baselines,
  where({ member, owner, product }) {
    const parties = [{ kind: 'member', id: member } as const, { kind: 'owner', id: owner } as const].filter(
      (one) => one.id !== undefined,
    );
    return parties.length > 0 ? parties.map((party) => ({ ...party, product })) : { product };
  },
  view: ({ usual, ...row }) => ({ ...row, ...usual }),
});
