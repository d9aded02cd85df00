import type { DaySummary, MissingData, Stake } from '#lib/contracts';
import type { Day } from '#lib/values';
import type { Tunable } from '../../detector-settings.js';
import type { CommonParameters, Finding } from '../../detectors/detector.js';
import { type DeclaredParameters, parametersSchema, type ValuesOf } from '../../detectors/parameters.js';
import type { Announcement } from '../product-history.js';

/** A finding of the second stage. Its alert is one of `tradingDay`. */
export interface Conclusion extends Finding {
  tradingDay: Day;
  products: string[];
}

/** What a rule across one product's days is shown. */
export interface History {
  product: string;
  /** The closed days around the one that has just come, oldest first. */
  days: DaySummary[];
  /** The day that has just come, or that of a new announcement. */
  day: Day;
  announcements: Announcement[];
}

/** A pure function of closed intervals or days, so that it can be asked again whenever more of them arrive. */
export interface Rule<Input> extends Tunable<CommonParameters> {
  conclude(input: Input, parameters: CommonParameters): Conclusion[];
}

export const defineRule =
  <Input>() =>
  <Declared extends DeclaredParameters>(rule: {
    name: string;
    description: string;
    needs?: MissingData[];
    parameters: Declared;
    conclude(input: Input, parameters: ValuesOf<Declared>): Conclusion[];
  }): Rule<Input> => ({
    name: rule.name,
    description: rule.description,
    needs: rule.needs ?? [],
    parameters: parametersSchema(rule.parameters, true),
    conclude: (input, parameters) => rule.conclude(input, parameters as ValuesOf<Declared>),
  });

export const total = <Item>(items: readonly Item[], measure: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + measure(item), 0);

export const percent = (share: number): string => `${Number((100 * share).toPrecision(2))} %`;

/** Estimates from summaries, given in price x quantity. */
export function stakeOf(
  { currency, multiplier }: Pick<DaySummary, 'currency' | 'multiplier'>,
  { value, gain }: { value: number; gain?: number },
): Stake {
  const money = (amount: number): string => BigInt(Math.round(amount * Number(multiplier))).toString();
  return { currency, value: money(Math.abs(value)), gain: gain === undefined ? undefined : money(gain) };
}
