import { In } from 'typeorm';
import { type ShardLocations, shardLocations, shardQuestion } from '#lib/contracts';
import { EVERYONE, readRoute } from '#lib/service-kit';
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
  async read({ body: question, reader: member }, platform) {
    const { database } = platform;
    const foundInstruments = await instruments.select(database, { id: In(question.instruments) }).getMany();
    const foundOrders = member
      ? await orders.select(database, { member, orderId: In(question.orderIds) }).getMany()
      : [];
    const shards = await shardsByProduct(platform);
    const located = (id: string, product: string): ShardLocations['orders'] => {
      const shard = shards.get(product);
      return shard === undefined ? [] : [{ id, shard }];
    };
    return {
      instruments: foundInstruments.flatMap(({ id, product }) => located(id, product)),
      products: question.products.flatMap((product) => located(product, product)),
      orders: foundOrders.flatMap(({ orderId, product }) => located(orderId, product)),
    };
  },
});
