import {
  amended,
  type CommandOf,
  type DatedChange,
  datedClearing,
  datedTerms,
  type Entered,
  hasRangeTable,
  type History,
  inconsistencyOf,
  inForce,
  isSame,
  MAX_CHANGES,
  memberStatement,
  NO_SUCH_TABLE,
  productStatement,
  restated,
  type VenueSettings,
} from '#lib/contracts';
import { type Instant, present } from '#lib/values';
import type { Catalogue } from './catalogue.js';
import { oversized } from './size-limits.js';

type DefineVenue = CommandOf<'defineVenue'>;

/** The catalogue as the command would leave it, or what is wrong with it, as a sentence that starts with the field. */
export function revisedCatalogue(before: Catalogue, command: DefineVenue, at: Instant): Catalogue | string {
  const { members = [], products = [], instruments = [], memberChanges = [], productChanges = [] } = command;
  const settings = settingsOf(before.settings, command);
  if (!settings) return 'timeZone: is required';
  if (products.length + before.products.size === 0) return 'products: a venue needs at least one';
  const { timeZone } = settings;
  const entered = { enteredAt: at, actor: command.actor };

  const after = before.copy();
  const { memberHistories, productHistories } = after;
  after.definedAt ??= at;
  if (!isSame(settings, before.settings)) after.restateSettings(settings, entered);
  for (const member of members)
    memberHistories.set(
      member.id,
      restated(memberHistories.get(member.id), memberStatement(member, timeZone), entered),
    );
  for (const product of products)
    productHistories.set(
      product.id,
      restated(productHistories.get(product.id), productStatement(product, timeZone), entered),
    );
  for (const instrument of instruments)
    if (!isSame(instrument, before.instruments.get(instrument.id)))
      after.instruments.set(instrument.id, instrument);
  const unknown =
    amend('member', memberHistories, memberChanges, (own) => datedClearing(own, timeZone), entered) ??
    amend('product', productHistories, productChanges, (own) => datedTerms(own, timeZone), entered);
  if (unknown) return unknown;
  moveTo(after, at);

  const venue = {
    ...settings,
    members: namedFirst(members, after.members),
    products: namedFirst(products, after.products),
    instruments: namedFirst(instruments, after.instruments),
  };
  return (
    inconsistencyOf(venue, memberHistories) ??
    unknownTable(productChanges, after) ??
    oversized(before, after) ??
    after
  );
}

/** Makes the members and products those in force at an instant. */
export function moveTo(catalogue: Catalogue, at: Instant): Catalogue {
  const move = <Item>(now: Map<string, Item>, histories: Map<string, History<Item>>): void => {
    for (const [id, history] of histories) {
      const item = present(inForce(history, at), 'a version');
      if (!isSame(item, now.get(id))) now.set(id, item);
    }
  };
  move(catalogue.members, catalogue.memberHistories);
  move(catalogue.products, catalogue.productHistories);
  return catalogue;
}

function settingsOf(before: VenueSettings | undefined, command: DefineVenue): VenueSettings | undefined {
  const timeZone = command.timeZone ?? before?.timeZone;
  if (timeZone === undefined) return undefined;
  return {
    timeZone,
    rulebook: command.rulebook ?? before?.rulebook ?? 'eurex-2025',
    ccp: command.ccp ?? before?.ccp ?? 'CCP',
    mic: command.mic ?? before?.mic,
    publicCorrections: command.publicCorrections ?? before?.publicCorrections,
    sources: command.sources ? namedFirst(command.sources, byIds(before?.sources)) : before?.sources,
    calendars: command.calendars ? { ...before?.calendars, ...command.calendars } : before?.calendars,
  };
}

const byIds = <Item extends { id: string }>(items: Item[] = []) =>
  new Map(items.map((item) => [item.id, item]));

function amend<Item extends object, Change extends { id: string }>(
  kind: 'member' | 'product',
  histories: Map<string, History<Item>>,
  changes: Change[],
  dated: (own: Omit<Change, 'id'>[]) => DatedChange<Item>[],
  entered: Entered,
): string | undefined {
  const byId = new Map<string, Omit<Change, 'id'>[]>();
  for (const [index, { id, ...change }] of changes.entries()) {
    if (!histories.has(id)) return `${kind}Changes[${index}].id: "${id}" is not a ${kind}`;
    const own = byId.get(id) ?? [];
    if (own.push(change) > MAX_CHANGES) return `${kind}Changes: at most ${MAX_CHANGES} can be for "${id}"`;
    byId.set(id, own);
  }
  for (const [id, own] of byId) histories.set(id, amended(histories.get(id) ?? [], dated(own), entered));
  return undefined;
}

/** So that the position of a fault is its position in the command. */
function namedFirst<Item extends { id: string }>(named: Item[], known: Map<string, Item>): Item[] {
  const ids = new Set(named.map(({ id }) => id));
  return [...named, ...[...known.values()].filter(({ id }) => !ids.has(id))];
}

function unknownTable(
  changes: NonNullable<DefineVenue['productChanges']>,
  after: Catalogue,
): string | undefined {
  const { rulebook } = present(after.settings, "the venue's settings");
  const index = changes.findIndex(({ id, mistradeRange }) => {
    const terms = () => (after.productHistories.get(id) ?? []).map(({ value }) => value);
    return (
      mistradeRange && 'table' in mistradeRange && !hasRangeTable(mistradeRange.table, terms(), rulebook)
    );
  });
  return index < 0 ? undefined : `productChanges[${index}].mistradeRange.table: ${NO_SUCH_TABLE}`;
}
