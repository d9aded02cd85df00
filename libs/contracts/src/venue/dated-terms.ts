import { type Instant, isDay, parseInstant, present, TimeZone } from '#lib/values';
import { EVER, type History, inForce } from './history.js';
import { changesAfter, type DatedChange, restated, type Statement } from './revision.js';
import type { Member, Product, VenueSettings } from './schema.js';

type Change<Item extends Member | Product> = NonNullable<Item['changes']>[number];

/** A day starts at the venue's midnight. */
function startOf(from: string, timeZone: string): Instant {
  if (!isDay(from)) return present(parseInstant(from), 'a day or a time');
  return from <= EVER ? EVER : TimeZone.named(timeZone).instantAt(from);
}

const inOrder = <Value>(changes: DatedChange<Value>[]): DatedChange<Value>[] =>
  changes.sort((one, other) => Number(one.since > other.since) - Number(one.since < other.since));

export const datedTerms = (changes: Change<Product>[], timeZone: string): DatedChange<Product>[] =>
  inOrder(
    changes.map(({ from, ...terms }) => ({
      since: startOf(from, timeZone),
      terms: Object.fromEntries(Object.entries<unknown>(terms).filter(([, value]) => value !== undefined)),
    })),
  );

/** The one way of clearing ends the other, so a change sets both fields. */
export const datedClearing = (changes: Change<Member>[], timeZone: string): DatedChange<Member>[] =>
  inOrder(
    changes.map(({ from, clearing, clearedBy }) => ({
      since: startOf(from, timeZone),
      terms: { clearing, clearedBy },
    })),
  );

export const productStatement = (
  { changes = [], ...initial }: Product,
  timeZone: string,
): Statement<Product> => ({
  initial,
  changes: datedTerms(changes, timeZone),
});

export const memberStatement = (
  { changes = [], ...initial }: Member,
  timeZone: string,
): Statement<Member> => ({
  initial,
  changes: datedClearing(changes, timeZone),
});

/** Each version of the settings has one entry of the rulebook, and no calendars. */
export function settingsStatement({ timeZone, ccp, rulebook }: VenueSettings): Statement<VenueSettings> {
  const entries = typeof rulebook === 'string' ? [{ edition: rulebook }] : rulebook;
  const alone = ({ edition, overrides }: (typeof entries)[number]): VenueSettings['rulebook'] =>
    overrides ? [{ edition, overrides }] : edition;
  return {
    initial: { timeZone, ccp, rulebook: alone(present(entries[0], 'an edition')) },
    changes: entries.flatMap((entry) =>
      entry.from === undefined
        ? []
        : [{ since: startOf(entry.from, timeZone), terms: { rulebook: alone(entry) } }],
    ),
  };
}

/** The history that a definition tells by itself. */
export const historyOf = <Value extends object>(statement: Statement<Value>): History<Value> =>
  restated(undefined, statement, { enteredAt: EVER });

/** The terms in force at an instant, with the changes that lie ahead. Entering it again changes nothing. */
export function definitionAt<Item extends Member | Product>(history: History<Item>, at: Instant): Item {
  const definition = present(inForce(history, at), 'a version');
  const changes = changesAfter(history, at).map(({ since, terms }) => ({ from: since, ...terms }));
  return changes.length > 0 ? { ...definition, changes } : definition;
}
