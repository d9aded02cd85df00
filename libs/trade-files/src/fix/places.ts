import { FileProblem, quoted } from '../problems.js';
import { columnChoices } from '../tables/columns.js';
import { plain } from '../tables/vocabulary.js';
import type { FixField } from './messages.js';
import { PARTY_ROLE, TAG } from './tags.js';

/** Where a message holds a value: in a tag, or as the PartyID in a role. */
export type Place = number | { role: string };

export function valueOf(fields: FixField[], wanted: number): string | undefined {
  for (const { tag, value } of fields) if (tag === wanted && value !== '' && value !== '[N/A]') return value;
  return undefined;
}

function partyIn(fields: FixField[], role: string): string | undefined {
  let party = '';
  for (const { tag, value } of fields) {
    if (tag === TAG.PartyID || tag === TAG.RootPartyID) party = value;
    if ((tag === TAG.PartyRole || tag === TAG.RootPartyRole) && value === role && party !== '') return party;
  }
  return undefined;
}

const NAMES = new Map<number, string>(Object.entries(TAG).map(([name, tag]) => [tag, name]));

export function placeText(place: Place): string {
  if (typeof place !== 'number') return `PartyRole ${place.role}`;
  const name = NAMES.get(place);
  return name === undefined ? String(place) : `${name} (${place})`;
}

export const inRoles = (...names: (keyof typeof PARTY_ROLE)[]): Place[] =>
  names.map((name) => ({ role: PARTY_ROLE[name] }));

/** The places of each field, the most telling first, or the one that the user names with `--column`. */
export class Places<Field extends string> {
  /** The places that have given a value. */
  readonly used = new Map<Field, Set<Place>>();
  private readonly places: Record<Field, readonly Place[]>;
  private readonly chosen: Field[];

  constructor(usual: Record<Field, readonly Place[]>, choices: readonly string[] = []) {
    this.places = { ...usual };
    const chosen = columnChoices(Object.keys(usual) as Field[], choices);
    for (const [field, all] of chosen) this.places[field] = placesNamed(field, all.at(-1) ?? '');
    this.chosen = [...chosen.keys()];
  }

  of(field: Field): readonly Place[] {
    return this.places[field];
  }

  /** From the first of the field's places that the message has. */
  find(fields: FixField[], field: Field): { text: string; place: Place } | undefined {
    for (const place of this.places[field]) {
      const text = typeof place === 'number' ? valueOf(fields, place) : partyIn(fields, place.role);
      if (text === undefined) continue;
      const used = this.used.get(field);
      if (used) used.add(place);
      else this.used.set(field, new Set([place]));
      return { text, place };
    }
    return undefined;
  }

  /** A choice that did nothing must not pass for one that worked. */
  checkChoices(): void {
    for (const field of this.chosen) {
      const [place] = this.places[field];
      if (place === undefined || this.used.has(field)) continue;
      throw new FileProblem('missing-column', `no trade has ${placeText(place)}, as --column ${field} says`);
    }
  }
}

function placesNamed(field: string, wanted: string): Place[] {
  if (wanted === '') return [];
  const role = /^role[: ]?(\d{1,4})$/i.exec(wanted)?.[1];
  if (role !== undefined) return [{ role }];
  const tag = /^\d{1,9}$/.test(wanted)
    ? Number(wanted)
    : [...NAMES].find(([, name]) => plain(name) === plain(wanted))?.[0];
  if (tag !== undefined) return [tag];
  const forms = `a tag's number, as in --column ${field}=107, or a PartyRole, as in --column member=role:7`;
  throw new FileProblem(
    'missing-column',
    `it is a FIX log, and ${quoted(wanted)} is no tag; --column takes ${forms}`,
  );
}
