import { type Instant, present } from '#lib/values';
import { EVER, type History, inForce, isSame, placeAt, type Version } from './history.js';

export interface DatedChange<Value> {
  since: Instant;
  terms: Partial<Value>;
}

/** What a definition says: its terms at first, and their changes in order of time. */
export interface Statement<Value> {
  initial: Value;
  changes: DatedChange<Value>[];
}

export interface Entered {
  enteredAt: Instant;
  actor?: string;
}

type Term<Value> = keyof Value & string;

const termsOf = <Value>({ terms }: DatedChange<Value>) => Object.keys(terms) as Term<Value>[];

/**
 * The history once a whole definition is entered. From then on it alone holds, so a change that lay ahead and that it
 * leaves out is withdrawn. Of the past it replaces only the periods for which a dated change says something new.
 * With `settledSince`, its changes tell all that came before that instant, and nothing of the past after it.
 */
export function restated<Value extends object>(
  history: History<Value> | undefined,
  { initial, changes }: Statement<Value>,
  entered: Entered,
  settledSince?: Instant,
): History<Value> {
  const now = entered.enteredAt;
  const known = history ?? [{ since: now, value: initial, ...entered }];
  if (changes.length === 0 && isFinal(known, initial, now)) return known;
  const revision = new Revision(known, entered);
  const pastEnd = settledSince ?? now;

  for (const term of new Set(changes.flatMap(termsOf))) {
    const own = changes.filter(({ terms }) => term in terms);
    const endOf = (place: number): Instant => earlierOf(own[place]?.since, pastEnd);
    // What the terms were at first is news only about a time of which nothing has been known.
    const firstKnown = earlierOf(nextChange(known, term, 0), known[0]?.enteredAt ?? now);
    if (settledSince !== undefined || (own[0] && own[0].since <= firstKnown))
      revision.write(term, initial[term], EVER, endOf(0));
    for (const [place, { since, terms }] of own.entries()) {
      if (since >= pastEnd) break;
      if (settledSince !== undefined || !isSame(terms[term], inForce(known, since)?.[term]))
        revision.write(term, terms[term], since, endOf(place + 1));
      revision.mark(term, since);
    }
  }

  const past = changes.filter(({ since }) => since <= now);
  revision.endWith(
    now,
    past.reduce<Value>((value, { terms }) => ({ ...value, ...terms }), initial),
  );
  for (const change of changes) if (change.since >= now) revision.change(change);
  return revision.result();
}

/** The history once single changes are entered. Each holds until the next change of its term. */
export function amended<Value extends object>(
  history: History<Value>,
  changes: DatedChange<Value>[],
  entered: Entered,
): History<Value> {
  const revision = new Revision(history, entered);
  for (const change of changes) revision.change(change);
  return revision.result();
}

/** The changes that lie ahead of an instant. */
export function changesAfter<Value extends object>(
  history: History<Value>,
  at: Instant,
): DatedChange<Value>[] {
  return history.flatMap(({ since, value, stated = [] }, place) => {
    const before = history[place - 1]?.value;
    if (!before || since <= at) return [];
    const terms = Object.entries(value).filter(
      ([term, now]) => stated.includes(term) || !isSame(now, before[term as Term<Value>]),
    );
    return terms.length > 0 ? [{ since, terms: Object.fromEntries(terms) as Partial<Value> }] : [];
  });
}

const earlierOf = (one: Instant | undefined, other: Instant): Instant =>
  one !== undefined && one < other ? one : other;

function isFinal<Value>(history: History<Value>, value: Value, now: Instant): boolean {
  const last = present(history.at(-1), 'a version');
  return last.since <= now && isSame(last.value, value);
}

function nextChange<Value>(history: History<Value>, term: Term<Value>, after: number): Instant | undefined {
  const value = history[after]?.value[term];
  return history
    .slice(after + 1)
    .find((version) => version.stated?.includes(term) === true || !isSame(version.value[term], value))?.since;
}

class Revision<Value extends object> {
  private readonly versions: Version<Value>[];

  constructor(
    private readonly before: History<Value>,
    private readonly entered: Entered,
  ) {
    this.versions = [...before];
  }

  change(change: DatedChange<Value>): void {
    for (const term of termsOf(change)) {
      const until = nextChange(this.versions, term, this.splitAt(change.since));
      this.write(term, change.terms[term], change.since, until);
      this.mark(term, change.since);
    }
  }

  write(term: Term<Value>, value: unknown, from: Instant, until: Instant | undefined): void {
    const first = this.splitAt(from);
    const end = until === undefined ? this.versions.length : this.splitAt(until);
    for (const [offset, version] of this.versions.slice(first, end).entries()) {
      const stated = version.stated?.filter((other) => other !== term);
      const news = isSame(version.value[term], value)
        ? {}
        : { value: { ...version.value, [term]: value }, ...this.entered };
      this.versions[first + offset] = { ...version, ...news, stated: stated?.length ? stated : undefined };
    }
  }

  mark(term: Term<Value>, since: Instant): void {
    const place = this.splitAt(since);
    const version = present(this.versions[place], 'a version');
    this.versions[place] = { ...version, stated: [...new Set(version.stated).add(term)].sort() };
  }

  endWith(since: Instant, value: Value): void {
    this.versions.splice(this.splitAt(since), Infinity, { since, value, ...this.entered });
  }

  /** What has not changed stays the same object, with the time at which it was first entered. */
  result(): History<Value> {
    const { before, versions } = this;
    const after = versions
      .filter(
        ({ value, stated }, place) => stated !== undefined || !isSame(value, versions[place - 1]?.value),
      )
      .map((version) => {
        const known = before[placeAt(before, version.since)];
        const isKnown =
          known?.since === version.since &&
          isSame([known.value, known.stated], [version.value, version.stated]);
        return isKnown ? known : version;
      });
    return after.length === before.length && after.every((version, place) => version === before[place])
      ? before
      : after;
  }

  /** The place of a version that starts at exactly that instant. */
  private splitAt(since: Instant): number {
    const { versions } = this;
    if (placeAt(versions, since) < 0) versions[0] = { ...present(versions[0], 'a version'), since: EVER };
    const place = placeAt(versions, since);
    const version = present(versions[place], 'a version');
    if (version.since === since) return place;
    versions.splice(place + 1, 0, { ...version, since, stated: undefined });
    return place + 1;
  }
}
