import { type Product, productBehind, type RulebookSetting, type VenueSettings } from '#lib/contracts';
import { rulesOn } from '#lib/rulebook';

type Entry = Exclude<RulebookSetting, string>[number];

/** The settings as a product's stream needs them: no calendars, and only the range tables and classes that it uses. */
export function settingsFor(
  { timeZone, ccp, rulebook }: VenueSettings,
  products: readonly Product[],
): VenueSettings {
  return {
    timeZone,
    ccp,
    rulebook: typeof rulebook === 'string' ? rulebook : rulebook.map((entry) => entryFor(entry, products)),
  };
}

function entryFor(entry: Entry, products: readonly Product[]): Entry {
  const { rangeTables, rangeClasses, ...figures } = entry.overrides ?? {};
  if (!rangeTables && !rangeClasses) return entry;
  const ids = [...new Set(products.map(({ id }) => productBehind(id)))];
  const used = new Set(
    products.map((product) => {
      const { mistradeRange: range } = product;
      return 'table' in range && rulesOn([entry], '', product).rangeTables.of(product, range)?.table.value;
    }),
  );
  const overrides = {
    ...figures,
    rangeTables: rangeTables?.filter((table) => used.has(table)),
    rangeClasses: rangeClasses
      ?.map((list) => ({ ...list, products: ids.filter((id) => list.products.includes(id)) }))
      .filter((list) => list.products.length > 0),
  };
  return { ...entry, overrides };
}
