import { type CommandFor, DEFAULT_SHARD, isVenueStream, type Product } from '#lib/contracts';
import { streamHeads } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import type { Platform } from '#lib/service-kit';

type DefineVenue = Extract<CommandFor<'matching'>, { type: 'defineVenue' }>;

export async function shardsByProduct({ database }: Platform): Promise<Map<string, string>> {
  const heads = await streamHeads(database, 'matching');
  return new Map(
    heads.filter(({ product }) => !isVenueStream(product)).map(({ product, shard }) => [product, shard]),
  );
}

/** Every shard is sent the whole change. Each takes the settings, the members, and its own products. */
export async function partForThisShard(
  platform: Platform,
  command: DefineVenue,
): Promise<DefineVenue | Refusal> {
  const shards = await shardsByProduct(platform);
  const shardOf = ({ shard }: Product): string => shard ?? DEFAULT_SHARD;
  for (const product of command.products ?? []) {
    const before = shards.get(product.id) ?? shardOf(product);
    if (before !== shardOf(product)) {
      return new Refusal(
        'unsafe-venue-change',
        `shard: must stay "${before}" (in "${product.id}")`,
        'conflict',
      );
    }
    shards.set(product.id, before);
  }
  const { shard } = platform.settings;
  const isOwn = (product: string): boolean => (shards.get(product) ?? shard) === shard;
  return {
    ...command,
    products: command.products?.filter(({ id }) => isOwn(id)),
    productChanges: command.productChanges?.filter(({ id }) => isOwn(id)),
    instruments: command.instruments?.filter(({ product }) => isOwn(product)),
  };
}
