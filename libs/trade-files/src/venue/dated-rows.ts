import { datableTerms, isSame, type Member, type Product } from '#lib/contracts';
import { FileProblem, quoted } from '../problems.js';
import type { VenueRow } from './read-venue-table.js';

type Row = (Member | Product) & { from?: string };

const DATABLE = new Set(['clearing', 'clearedBy', ...Object.keys(datableTerms.shape)]);

/**
 * One definition for each id, with its dated rows as `changes`. Its terms at first are those of its row without a
 * date, or else those of its definition among the `known`, or else those of its earliest row.
 */
export function definitionsOf(
  rows: Row[],
  known = new Map<string, Member | Product>(),
): (Member | Product)[] {
  const isDated = (row: Row): row is Row & { from: string } => row.from !== undefined;
  const definitions: (Member | Product)[] = rows.filter((row) => !isDated(row));
  const byId = new Map(definitions.map((definition) => [definition.id, definition]));
  for (const { from, ...row } of rows
    .filter(isDated)
    .sort((one, other) => one.from.localeCompare(other.from))) {
    let definition = byId.get(row.id);
    if (!definition) {
      definition = { ...(known.get(row.id) ?? row), changes: [] };
      byId.set(row.id, definition);
      definitions.push(definition);
    }
    const first = new Map<string, unknown>(Object.entries({ ...known.get(row.id), ...definition }));
    const fields = Object.entries<unknown>(row);
    const [fixed] =
      fields.find(([field, value]) => !DATABLE.has(field) && !isSame(value, first.get(field))) ?? [];
    if (fixed)
      throw new FileProblem(
        'unreadable-file',
        `the ${fixed} of ${quoted(row.id)} differs from ${from} on, and cannot have a date`,
      );
    (definition.changes ??= []).push({
      from,
      ...Object.fromEntries(fields.filter(([field]) => DATABLE.has(field))),
    });
  }
  return definitions;
}

/** A clearing house lists more products than any one venue has, so the others are no fault. */
export function withMargins<Item extends Pick<Product, 'id' | 'changes'>>(
  products: Item[],
  margins: VenueRow<'margins'>[],
  note: (sentence: string) => void,
): Item[] {
  const byProduct = new Map<string, Map<string | undefined, string>>();
  for (const { product, from, marginParameter } of margins) {
    const byDate = byProduct.get(product) ?? new Map<string | undefined, string>();
    if ((byDate.get(from) ?? marginParameter) !== marginParameter) {
      const when =
        from === undefined ? 'with no date; a column headed "from" gives each its own' : `from ${from}`;
      throw new FileProblem('unreadable-file', `${quoted(product)} has two margin parameters ${when}`);
    }
    byProduct.set(product, byDate.set(from, marginParameter));
  }
  const others = new Set(byProduct.keys());
  const changed = products.map((product) => {
    const byDate = byProduct.get((product as Item | null)?.id ?? '');
    if (!byDate) return product;
    others.delete(product.id);
    const undated = byDate.get(undefined);
    const dated = [...byDate].flatMap(([from, marginParameter]) =>
      from === undefined ? [] : { from, mistradeRange: { marginParameter } },
    );
    return {
      ...product,
      ...(undated !== undefined && { mistradeRange: { marginParameter: undated } }),
      ...(dated.length > 0 && { changes: [product.changes ?? [], dated].flat() }),
    };
  });
  const [first] = others;
  if (first !== undefined)
    note(`Not among the products: ${quoted(first)}${others.size > 1 ? ` and ${others.size - 1} more` : ''}.`);
  return changed;
}
