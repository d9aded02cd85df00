import {
  type Edition,
  edition as editions,
  type Figures,
  type Overrides,
  type Product,
  type RulebookSetting,
} from '#lib/contracts';
import { type Day, present } from '#lib/values';
import { type Clause, CLAUSES, type Matter } from './clauses.js';
import { CROSSING_EDITIONS } from './crossing-editions.js';
import { MARKET_EDITIONS } from './market-editions.js';
import { MISTRADE_EDITIONS } from './mistrade-editions.js';
import { carried, type Provisions } from './provision.js';
import { RangeTables } from './range-tables.js';

export interface Citation {
  edition: Edition;
  clause: string;
}

/** One edition, with a venue's overrides laid over it, and a product's over those. */
export class Rules {
  /** Where the rules that have no figure stand. */
  readonly clauses: Record<Matter, Clause>;
  private readonly overridden = new WeakMap<Overrides, Rules>();

  private constructor(
    readonly edition: Edition,
    readonly provisions: Provisions<Figures>,
    readonly rangeTables: RangeTables,
  ) {
    this.clauses = CLAUSES[edition];
  }

  static of(edition: Edition): Rules {
    const provisions = {
      ...CROSSING_EDITIONS[edition],
      ...MARKET_EDITIONS[edition],
      ...MISTRADE_EDITIONS[edition],
    };
    return new Rules(edition, provisions, RangeTables.of(edition));
  }

  with(overrides: Overrides | undefined): Rules {
    if (!overrides) return this;
    return remembered(this.overridden, overrides, () => {
      const { rangeTables, rangeClasses, ...figures } = overrides;
      const set = Object.entries<unknown>(figures)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => [
          name,
          { value, clause: this.clauseFor(name as keyof Figures, value), basis: 'override' },
        ]);
      const provisions = { ...this.provisions, ...(Object.fromEntries(set) as Partial<Provisions<Figures>>) };
      return new Rules(this.edition, provisions, this.rangeTables.under(rangeTables, rangeClasses));
    });
  }

  figure<Name extends keyof Figures>(name: Name): Figures[Name] {
    return this.provisions[name].value;
  }

  cite(name: keyof Figures): Citation {
    return { edition: this.edition, clause: this.provisions[name].clause };
  }

  /** A venue that picks another edition's rule is cited that edition's clause. */
  private clauseFor(name: keyof Figures, value: unknown): string {
    const own = this.provisions[name];
    if (own.value === value || (name !== 'crossingRule' && name !== 'referenceRule')) return own.clause;
    const home = editions.options.find((edition) => rulesOf(edition).figure(name) === value);
    return home ? carried(home, rulesOf(home).provisions[name]).clause : own.clause;
  }
}

const plainEditions = new Map<Edition, Rules>();
const rulesOf = (edition: Edition): Rules => remembered(plainEditions, edition, () => Rules.of(edition));

/** The rules in force on a trading day. The first entry of a dated list also covers the days before it. */
export function rulesOn(rulebook: RulebookSetting, day: Day, product?: Pick<Product, 'overrides'>): Rules {
  if (typeof rulebook === 'string') return rulesOf(rulebook).with(product?.overrides);
  const entry = rulebook.findLast(({ from = day }) => from <= day) ?? present(rulebook[0], 'an edition');
  return rulesOf(entry.edition).with(entry.overrides).with(product?.overrides);
}

function remembered<Key>(
  known: { get(key: Key): Rules | undefined; set(key: Key, rules: Rules): unknown },
  key: Key,
  make: () => Rules,
): Rules {
  let rules = known.get(key);
  if (!rules) known.set(key, (rules = make()));
  return rules;
}
