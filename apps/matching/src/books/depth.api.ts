import { z } from 'zod';
import { decimalText, id, phase } from '#lib/contracts';
import { EVERYONE, notFound, readRoute, ReadsNoTables } from '#lib/service-kit';
import { depthIn } from '../domain/index.js';

const levels = z
  .array(
    z.object({
      price: decimalText,
      quantity: z.int().describe('Of orders and quotes in this book.'),
      syntheticQuantity: z.int().describe('On top of that, through category 1 paths.'),
    }),
  )
  .describe('Best first.');

const depth = z.object({
  instrument: id,
  phase,
  halted: z.boolean().describe('The instrument or its product.'),
  idleLeg: id.optional().describe('A leg that keeps this strategy from trading.'),
  lastPrice: decimalText.optional(),
  marketOrders: z.object({ buy: z.int(), sell: z.int() }).describe('The quantity waiting without a limit.'),
  bids: levels,
  asks: levels,
});

export const getDepth = readRoute({
  name: 'Depth.get',
  path: 'GET /v1/instruments/:instrument/depth',
  roles: EVERYONE,
  summary: 'Anonymous depth, with category 1 synthetic prices',
  params: { instrument: id },
  query: z.strictObject({ levels: z.coerce.number().int().min(1).max(1000).default(10) }),
  returns: depth,
  decorators: [ReadsNoTables()],
  async read({ params: { instrument }, query }, platform) {
    const found = await platform
      .processor('matching')
      .inspect((engine) => depthIn(engine, instrument, query.levels));
    if (!found) throw notFound(`instrument "${instrument}"`);
    return found;
  },
});
