import { type Database, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import type { Instant } from '#lib/values';

/** The venue's setting, as each shard's venue stream last told it. */
export const publication = new ReadModel<{ product: string; at: Instant; withoutToken: boolean }>(
  'mistrades.publication',
  { product: 'text', at: 'text', withoutToken: 'boolean' },
  ['product'],
);

export const projectPublication: Projection<'mistrades'> = (sql, events) => {
  const changes = events.filter((event) => event.type === 'PublicationChanged');
  publication.upsert(sql, [...new Map(changes.map((change) => [change.product, change])).values()]);
};

export async function isPublic(database: Database): Promise<boolean> {
  const latest = publication.select(database).orderBy({ 'row.at': 'DESC', 'row.withoutToken': 'ASC' });
  return (await latest.limit(1).getOne())?.withoutToken ?? false;
}
