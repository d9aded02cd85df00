import { type Edition, productBehind, type RangeClassList, type RangeTable } from '#lib/contracts';
import { addMonths, type Day, type Decimal, decimal, present } from '#lib/values';
import { carried, type Provision } from './provision.js';
import { TABLES_2004 } from './tables/eurex-2004.js';
import { TABLES_2005 } from './tables/eurex-2005.js';
import type { EditionTables } from './tables/notation.js';

const EDITION_TABLES: Record<Edition, EditionTables> = {
  'eurex-2004': TABLES_2004,
  'eurex-2005': TABLES_2005,
  'eurex-2025': {
    tables: TABLES_2005.tables.map((table) => carried('eurex-2005', table)),
    classes: TABLES_2005.classes.map((list) => carried('eurex-2005', list)),
  },
};

/** So that one venue file serves 2004, whose classes are I to III, and the later editions. */
const ROMAN = new Map([
  ['1', 'I'],
  ['2', 'II'],
  ['3', 'III'],
]);

const venuesOwn = <Value>(value: Value): Provision<Value> => ({
  value,
  clause: "The venue's own",
  basis: 'override',
});

export interface ProductTable {
  table: Provision<RangeTable>;
  /** Where the class came from, unless the product states it or the table has none. */
  listed?: Provision<string>;
}

/** Range tables and class lists. A product's lie over the venue's, and those over the edition's. */
export class RangeTables {
  private readonly classes = new Map<string, Map<string, Provision<string>>>();

  private constructor(
    private readonly tables: Provision<RangeTable>[],
    classes: Provision<RangeClassList>[],
    private readonly beneath?: RangeTables,
  ) {
    for (const list of classes) {
      const byProduct = this.classes.get(list.value.table) ?? new Map<string, Provision<string>>();
      this.classes.set(list.value.table, byProduct);
      for (const product of list.value.products) {
        if (!byProduct.has(product)) byProduct.set(product, { ...list, value: String(list.value.class) });
      }
    }
  }

  static of(edition: Edition): RangeTables {
    return new RangeTables(EDITION_TABLES[edition].tables, EDITION_TABLES[edition].classes);
  }

  under(tables: RangeTable[] = [], classes: RangeClassList[] = []): RangeTables {
    return new RangeTables(tables.map(venuesOwn), classes.map(venuesOwn), this);
  }

  /** A stated class that this edition does not have gives way to the edition's list. */
  of(
    product: { id: string; currency: string },
    { table: name, class: stated }: Pick<RangeTable, 'table' | 'class'>,
  ): ProductTable | undefined {
    const ofClass = (...names: (string | undefined)[]): Provision<RangeTable> | undefined =>
      this.first(
        (value) =>
          value.table === name &&
          (value.currency ?? product.currency) === product.currency &&
          (value.class === undefined || names.includes(String(value.class))),
      );
    const named = (given: string) => ofClass(given, ROMAN.get(given));

    const asStated = stated === undefined ? undefined : named(String(stated));
    if (asStated) return { table: asStated };
    const listed = this.listed(name, productBehind(product.id));
    const table = listed ? named(listed.value) : ofClass();
    return table && { table, listed };
  }

  private first(fits: (table: RangeTable) => boolean): Provision<RangeTable> | undefined {
    return this.tables.find(({ value }) => fits(value)) ?? this.beneath?.first(fits);
  }

  private listed(table: string, product: string): Provision<string> | undefined {
    return this.classes.get(table)?.get(product) ?? this.beneath?.listed(table, product);
  }
}

/** A band includes its upper bound, and a term its last day, counted in calendar months from the trade. */
export function rangeIn(
  { termsUpToMonths: terms = [], bands }: RangeTable,
  reference: Decimal,
  tradingDay: Day,
  expiry: Day,
): Decimal {
  const band = bands.find(({ upTo }) => upTo === undefined || reference.lte(upTo));
  const column = terms.filter((months) => expiry > addMonths(tradingDay, months)).length;
  const cell = present(band?.ranges[column], 'a range for every band and term');
  return cell.endsWith('%') ? reference.times(cell.slice(0, -1)).div(100) : decimal(cell);
}
