import { In } from 'typeorm';
import { type ShardLocations, shardLocations, shardQuestion } from '#lib/contracts';
import { EVERYONE, readRoute, ReadsNoTables } from '#lib/service-kit';
import { productsIn } from '../domain/index.js';
import { orders } from '../orders/orders.read-model.js';
import { instruments } from '../venue/venue.read-model.js';
import { shardsByProduct } from './shard-venue.js';

export const locate = readRoute({
  name: 'Locate.locate',
  path: 'POST /v1/shards/locate',
  roles: EVERYONE,
  summary: 'Which matching shard has each instrument, product or own order',
  body: shardQuestion,
  returns: shardLocations,
  decorators: [ReadsNoTables()],
  async read({ body: question, reader: member }, platform) {
    const { database } = platform;
    if (!question.atOnce) await platform.tablesCaughtUp('matching');
    const orderIds = member === undefined ? [] : question.orderIds;
    const processor = platform.processor('matching');
    const [listed, placed, inEngine, shards] = await Promise.all([
      instruments.select(database, { id: In(question.instruments) }).getMany(),
      orderIds.length > 0 ? orders.select(database, { member, orderId: In(orderIds) }).getMany() : [],
      processor.isReady
        ? processor.inspect((engine) => productsIn(engine, question.instruments, member ?? '', orderIds))
        : undefined,
      shardsByProduct(platform),
    ]);
    const located = (...products: [id: string, product: string | undefined][]): ShardLocations['orders'] =>
      [...new Map(products.filter(([, product]) => product !== undefined))].flatMap(([id, product = '']) => {
        const shard = shards.get(product);
        return shard === undefined ? [] : [{ id, shard }];
      });
    type Pair = [string, string];
    return {
      instruments: located(
        ...listed.map(({ id, product }): Pair => [id, product]),
        ...(inEngine?.instruments ?? []),
      ),
      products: located(...question.products.map((product): Pair => [product, product])),
      orders: located(
        ...placed.map(({ orderId, product }): Pair => [orderId, product]),
        ...(inEngine?.orders ?? []),
      ),
    };
  },
});
