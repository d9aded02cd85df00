import { inconsistencyOf, isSame, type Member, type Product, type VenueDefinition } from '#lib/contracts';
import { countText, type ReadOptions, type VenueTableName } from '#lib/trade-files';
import { definitionsOf, withMargins } from '../dated-rows.js';
import { checkMappingTarget, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { UsageError } from '../usage-error.js';
import { readTableFile } from '../venue-file.js';
import type { ImportFlags } from './import-trades.js';
import { callApi } from './operator-api.js';

/** Keeps a request under the limit on bodies. No venue has more members or products than this, so those go in whole. */
const ITEMS_PER_REQUEST = 10_000;

interface Item {
  id: string;
  changes?: object[];
}

/** Adds or changes what the table names. What it has no column for, such as a schedule, stays as it is. */
export async function importTable(path: string, table: VenueTableName, flags: ImportFlags): Promise<void> {
  const options = await readingOptionsOf(flags);
  checkMappingTarget(flags, [path]);
  const venue = await callApi<VenueDefinition>(flags, '/v1/venue');
  const list = table === 'margins' ? 'products' : table;
  const known = new Map<string, Item>(venue[list].map((item) => [item.id, item]));
  const read = await itemsIn(path, table, venue, {
    ...options,
    timeZone: options.timeZone ?? venue.timeZone,
  });

  // Dated rows join the history one by one, as a definition with past dates would replace what came after them.
  const dated = read.flatMap(({ id, changes = [] }) =>
    known.has(id) ? changes.map((change) => ({ id, ...change })) : [],
  );
  const items = read.map((item) =>
    known.has(item.id) ? { ...item, changes: known.get(item.id)?.changes } : item,
  );
  const named = new Set(items.map(({ id }) => id));
  const others = [...known.values()].filter(({ id }) => !named.has(id));
  // How dated rows fit the history, only the server can tell.
  const inconsistency =
    dated.length > 0 ? undefined : inconsistencyOf({ ...venue, [list]: [...items, ...others] });
  if (inconsistency) throw new UsageError(`${path}: ${inconsistency}`);

  const changed = items.filter((item) => !isSame(item, known.get(item.id)));
  for (
    let start = 0;
    !flags.dryRun && start < Math.max(changed.length, dated.length);
    start += ITEMS_PER_REQUEST
  ) {
    const part = (all: object[]) =>
      all.length > start ? all.slice(start, start + ITEMS_PER_REQUEST) : undefined;
    const body = JSON.stringify({
      [list]: part(changed),
      [list === 'members' ? 'memberChanges' : 'productChanges']: part(dated),
    });
    await callApi(flags, '/v1/venue', { method: 'PATCH', type: 'application/json', body });
  }
  await saveMapping(flags, options);
  const added = changed.filter(({ id }) => !known.has(id)).length;
  const withDates = dated.length > 0 ? `, ${countText(dated.length)} dated` : '';
  console.log(`${list}: ${countText(added)} new, ${countText(changed.length - added)} changed${withDates}`);
  if (flags.dryRun)
    console.log(
      `This was a dry run: nothing was imported${dated.length > 0 ? ', and the dated rows were not checked against the history' : ''}.`,
    );
}

/** The definitions that the table makes of the venue's, with only its own dated rows as `changes`. */
async function itemsIn(
  path: string,
  table: VenueTableName,
  venue: VenueDefinition,
  options: ReadOptions,
): Promise<Item[]> {
  const now = <Definition extends Member | Product>(all: Definition[]) =>
    new Map(all.map((one): [string, Definition] => [one.id, { ...one, changes: undefined }]));
  switch (table) {
    case 'margins':
      return withMargins(
        [...now(venue.products).values()],
        (await readTableFile(table, path, options)).rows,
        path,
      );
    case 'members':
      // A member is a clearing member or is cleared by one, so its row replaces both fields.
      return definitionsOf((await readTableFile(table, path, options)).rows, path, now(venue.members));
    case 'instruments': {
      const known = new Map(venue.instruments.map((one) => [one.id, one]));
      return (await readTableFile(table, path, options)).rows.map((row) => ({
        ...known.get(row.id),
        ...row,
      }));
    }
    case 'products': {
      const known = now(venue.products);
      const { rows, fields } = await readTableFile(table, path, options);
      const completed = rows.map((row) => {
        const {
          allocation = row.allocation,
          overrides,
          ...rest
        } = known.get(row.id) ?? ({} as Partial<Product>);
        return {
          ...(row.from === undefined && { ...rest, overrides }),
          ...row,
          ...(!fields.includes('allocation') && { allocation }),
          ...(row.overrides &&
            !fields.includes('overrides') && {
              overrides: { ...withoutColumns(overrides, fields), ...row.overrides },
            }),
        };
      });
      return definitionsOf(completed, path, known);
    }
  }
}

const withoutColumns = (overrides: Product['overrides'] = {}, fields: string[]): Product['overrides'] =>
  Object.fromEntries(Object.entries(overrides).filter(([figure]) => !fields.includes(figure)));
