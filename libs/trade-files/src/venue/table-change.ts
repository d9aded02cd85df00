import {
  inconsistencyOf,
  isSame,
  type Member,
  type Product,
  type VenueDefinition,
  venueDefinition,
} from '#lib/contracts';
import type { ReadOptions } from '../options.js';
import { FileProblem } from '../problems.js';
import type { Bytes } from '../text/bytes.js';
import { definitionsOf, withMargins } from './dated-rows.js';
import { readVenueTable, type VenueRow, type VenueTableName } from './read-venue-table.js';

/** Keeps a request under the limit on bodies. No venue has more members or products than this, so those go in whole. */
const ITEMS_PER_REQUEST = 10_000;

interface Item {
  id: string;
  changes?: object[];
  observed?: Product['observed'];
}

export interface TableChange {
  list: 'members' | 'products' | 'instruments';
  added: string[];
  changed: string[];
  /** How many rows join a history. How they fit it, only the engine can tell. */
  dated: number;
  notes: string[];
  /** Bodies for `PATCH /v1/venue`, in order. */
  requests: Record<string, unknown>[];
}

/** Adds or changes what the table names. What it has no column for, such as a schedule, stays as it is. */
export async function changeByTable(
  table: VenueTableName,
  bytes: Bytes,
  existing: VenueDefinition | undefined,
  options: ReadOptions,
): Promise<TableChange> {
  const venue = existing ?? newVenue(table, options);
  const list = table === 'margins' ? 'products' : table;
  const known = new Map<string, Item>(venue[list].map((item) => [item.id, item]));
  const notes: string[] = [];
  const readTable = async <Name extends VenueTableName>(name: Name) => {
    const found = await readVenueTable(name, bytes, {
      ...options,
      timeZone: options.timeZone ?? venue.timeZone,
    });
    notes.push(...found.notes);
    return found;
  };
  const read = await itemsIn(readTable, table, venue, (sentence) => notes.push(sentence));

  // Dated rows join the history one by one, as a definition with past dates would replace what came after them.
  const dated = read.flatMap(({ id, changes = [] }) =>
    known.has(id) ? changes.map((change) => ({ id, ...change })) : [],
  );
  const items = read.map((item) =>
    known.has(item.id) ? { ...item, changes: known.get(item.id)?.changes } : item,
  );
  const named = new Set(items.map(({ id }) => id));
  const others = [...known.values()].filter(({ id }) => !named.has(id));
  // A source that a product's row is the first to name gets the default settings.
  const sourceIds = new Set(items.flatMap(({ observed }) => observed?.source ?? []));
  const fresh = [...sourceIds]
    .filter((id) => !venue.sources?.some((source) => source.id === id))
    .map((id) => ({ id }));
  const sources = [...(venue.sources ?? []), ...fresh];
  const inconsistency =
    dated.length > 0 ? undefined : inconsistencyOf({ ...venue, sources, [list]: [...items, ...others] });
  if (inconsistency) throw new FileProblem('unreadable-file', inconsistency);

  const changed = items.filter((item) => !isSame(item, known.get(item.id)));
  const requests: TableChange['requests'] = [];
  for (let start = 0; start < Math.max(changed.length, dated.length); start += ITEMS_PER_REQUEST) {
    const part = (all: object[]) =>
      all.length > start ? all.slice(start, start + ITEMS_PER_REQUEST) : undefined;
    requests.push({
      timeZone: existing ? undefined : venue.timeZone,
      sources: fresh.length > 0 ? fresh : undefined,
      [list]: part(changed),
      [list === 'members' ? 'memberChanges' : 'productChanges']: part(dated),
    });
  }
  const ids = changed.map(({ id }) => id);
  return {
    list,
    added: ids.filter((id) => !known.has(id)),
    changed: ids.filter((id) => known.has(id)),
    dated: dated.length,
    notes,
    requests,
  };
}

function newVenue(table: VenueTableName, { timeZone }: ReadOptions): VenueDefinition {
  if (table === 'products' && timeZone !== undefined)
    return venueDefinition.parse({ timeZone, members: [], products: [], instruments: [] });
  throw new FileProblem(
    'unreadable-file',
    'there is no venue yet; start one with its table of products and its --time-zone',
  );
}

/** The definitions that the table makes of the venue's, with only its own dated rows as `changes`. */
async function itemsIn(
  read: <Name extends VenueTableName>(name: Name) => Promise<{ rows: VenueRow<Name>[]; fields: string[] }>,
  table: VenueTableName,
  venue: VenueDefinition,
  note: (sentence: string) => void,
): Promise<Item[]> {
  const now = <Definition extends Member | Product>(all: Definition[]) =>
    new Map(all.map((one): [string, Definition] => [one.id, { ...one, changes: undefined }]));
  switch (table) {
    case 'margins':
      return withMargins([...now(venue.products).values()], (await read(table)).rows, note);
    case 'members':
      // A member is a clearing member or is cleared by one, so its row replaces both fields.
      return definitionsOf((await read(table)).rows, now(venue.members));
    case 'instruments': {
      const known = new Map(venue.instruments.map((one) => [one.id, one]));
      return (await read(table)).rows.map((row) => ({
        ...known.get(row.id),
        ...row,
      }));
    }
    case 'products': {
      const known = now(venue.products);
      const { rows, fields } = await read(table);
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
      return definitionsOf(completed, known);
    }
  }
}

const withoutColumns = (overrides: Product['overrides'] = {}, fields: string[]): Product['overrides'] =>
  Object.fromEntries(Object.entries(overrides).filter(([figure]) => !fields.includes(figure)));
