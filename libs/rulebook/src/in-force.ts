import { z } from 'zod';
import { day, edition, id, type Product, product, rangeTable, type RulebookSetting } from '#lib/contracts';
import type { Day } from '#lib/values';
import { MEANINGS } from './meanings.js';
import type { Provision } from './provision.js';
import { type Rules, rulesOn } from './rules.js';

const source = z.object({
  name: z.string(),
  clause: z.string(),
  basis: z.enum(['text', 'second-hand', 'decision', 'override']),
  assumption: z.boolean().describe("True for what the edition's text does not itself say."),
});

export const rulesInForceSchema = z.object({
  edition,
  day,
  product: id.optional(),
  mistradeRange: z
    .object({
      setting: product.shape.mistradeRange,
      class: source.extend({ value: z.string() }).optional(),
      table: source.extend({ value: rangeTable }).optional(),
      problem: z.string().optional().describe("Why the product's trades cannot be assessed."),
    })
    .optional(),
  provisions: z.array(source.extend({ value: z.unknown().optional(), meaning: z.string() })),
});
export type RulesInForce = z.infer<typeof rulesInForceSchema>;

/** Figures that only the other kind of product can meet. */
const NOT_FOR: Record<Product['kind'], RegExp> = {
  future: /option|lepo|volatility|fastMarket|modelPrice/i,
  option: /future|takeover|stopFollowOn/i,
};

const concerns = ({ kind, mistradeRange }: Product, name: string): boolean =>
  name === 'futureRangePercentOfMargin' ? 'marginParameter' in mistradeRange : !NOT_FOR[kind].test(name);

const entry = <Source extends Omit<Provision<unknown>, 'value'>>(name: string, provision: Source) => ({
  name,
  ...provision,
  assumption: provision.basis === 'decision' || provision.basis === 'second-hand',
});

/** Everything that holds on a day, for one product or for all, with the clause behind each. */
export function rulesInForce(rulebook: RulebookSetting, day: Day, product?: Product): RulesInForce {
  const rules = rulesOn(rulebook, day, product);
  const provisions = Object.entries({ ...rules.provisions, ...rules.clauses })
    .filter(([name]) => !product || concerns(product, name))
    .map(([name, provision]) => ({
      ...entry(name, provision),
      meaning: MEANINGS[name as keyof typeof MEANINGS],
    }));
  const mistradeRange = product && rangeInForce(rules, product);
  return { edition: rules.edition, day, product: product?.id, mistradeRange, provisions };
}

function rangeInForce(rules: Rules, product: Product): RulesInForce['mistradeRange'] {
  const setting = product.mistradeRange;
  if (!('table' in setting)) return { setting };
  const found = rules.rangeTables.of(product, setting);
  if (!found) {
    const problem = `${rules.edition} has no "${setting.table}" table for ${product.id} in ${product.currency}. Give the product a class, or the venue a table of its own.`;
    return { setting, problem };
  }
  return { setting, class: found.listed && entry('class', found.listed), table: entry('table', found.table) };
}
