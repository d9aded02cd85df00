import type { FastifyRequest } from 'fastify';
import type { ShardLocations, ShardQuestion } from '#lib/contracts';
import { call } from './forward.js';
import type { Upstream, Upstreams } from './upstreams.js';

const LOCATE = '/v1/shards/locate';

/** Asks each shard's engine before it waits for the tables, so that an open order can always be cancelled. */
export async function locate(
  upstreams: Upstreams,
  question: ShardQuestion,
  request: FastifyRequest,
): Promise<ShardLocations> {
  const found: ShardLocations = { instruments: [], products: [], orders: [] };
  let open = question;
  const isSettled = (): boolean =>
    open.instruments.length + open.products.length + open.orderIds.length === 0;
  const ask = async (upstream: Upstream, atOnce: boolean): Promise<void> => {
    const answer = await call<ShardLocations>(upstream, request, 'POST', LOCATE, { ...open, atOnce });
    const missing = (ids: string[], kind: keyof ShardLocations): string[] => {
      found[kind].push(...answer[kind]);
      const located = new Set(answer[kind].map(({ id }) => id));
      return ids.filter((id) => !located.has(id));
    };
    open = {
      instruments: missing(open.instruments, 'instruments'),
      products: missing(open.products, 'products'),
      orderIds: missing(open.orderIds, 'orders'),
    };
  };

  let haveAllAnswered = upstreams.areAllKnown;
  for (const shard of upstreams.shards) {
    try {
      if (!isSettled()) await ask(upstreams.writerOf(shard), true);
    } catch {
      haveAllAnswered = false;
    }
  }
  // What is left is an order that has just ended, is with a shard that is down, or does not exist.
  try {
    if (!isSettled()) await ask(upstreams.serving('POST', LOCATE), false);
  } catch (error) {
    if (!haveAllAnswered) throw error;
  }
  return found;
}
