import type { Database, Filter, ReadModel } from '#lib/database';

const PAGE = { limit: 1000, order: 'asc' } as const;

/** Through `list`, which also knows the sealed days. */
export async function allOf<Row extends object>(
  table: ReadModel<Row>,
  database: Database,
  filter: Filter<NoInfer<Row>>,
): Promise<Row[]> {
  const { read } = table.list(database, PAGE, filter, (row) => row);
  const rows: Row[] = [];
  let cursor: string | undefined;
  do {
    const { items, next } = await read({ ...PAGE, cursor });
    rows.push(...items);
    cursor = next ?? undefined;
  } while (cursor !== undefined);
  return rows;
}
