import { z } from 'zod';
import { id } from './primitives.js';

export const DEFAULT_SHARD = 'main';
export const shardName = z.string().regex(/^[\w-]{1,100}$/, 'must be letters, digits, "_" and "-"');

/** Commands in one request. */
export const LARGEST_BATCH = 1000;

const ids = z.array(id).max(LARGEST_BATCH).default([]);
export const shardQuestion = z.strictObject({
  instruments: ids,
  products: ids,
  orderIds: ids.describe("The caller's own."),
  atOnce: z
    .boolean()
    .optional()
    .describe('Does not wait for the tables, and so may miss what is new in another shard.'),
});
export type ShardQuestion = z.infer<typeof shardQuestion>;

const found = z.array(z.object({ id, shard: shardName }));
export const shardLocations = z.object({ instruments: found, products: found, orders: found });
export type ShardLocations = z.infer<typeof shardLocations>;
