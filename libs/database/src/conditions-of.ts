import { FindOperator } from 'typeorm';
import type { Condition } from '#lib/sealed';

const COMPARISONS = {
  equal: '=',
  lessThan: '<',
  lessThanOrEqual: '<=',
  moreThan: '>',
  moreThanOrEqual: '>=',
  like: 'LIKE',
  ilike: 'ILIKE',
} as const;
const LISTS = {
  in: 'among',
  any: 'among',
  arrayContains: 'containing',
  arrayOverlap: 'overlapping',
} as const;

function conditionOn(field: string, wanted: unknown): Condition {
  if (!(wanted instanceof FindOperator)) return { field, is: '=', value: wanted as string };
  const { type, child } = wanted;
  const value: unknown = wanted.value;
  if (type in COMPARISONS)
    return { field, is: COMPARISONS[type as keyof typeof COMPARISONS], value: value as string };
  const values = value as string[];
  if (type in LISTS) return { field, is: LISTS[type as keyof typeof LISTS], values };
  switch (type) {
    case 'isNull':
      return { field, is: 'null' };
    case 'not':
      return { not: conditionOn(field, child ?? value) };
    case 'between':
      return { all: values.map((end, index) => ({ field, is: index === 0 ? '>=' : '<=', value: end })) };
    case 'and':
      return { all: values.map((one) => conditionOn(field, one)) };
    case 'or':
      return { any: values.map((one) => conditionOn(field, one)) };
    default:
      throw new Error(`Sealed rows cannot be filtered by "${type}".`);
  }
}

/** A filter in TypeORM's words, for sealed rows. */
export const conditionOf = (alternatives: object[]): Condition => ({
  any: alternatives.map((one) => ({
    all: Object.entries(one).map(([field, wanted]) => conditionOn(field, wanted)),
  })),
});

/** The rows that come after a row, or before it, in a list that goes by these fields. */
export function beyond(row: object, [field = 'ordinal', ...rest]: string[], is: '<' | '>'): Condition {
  const value = (row as Record<string, string>)[field] ?? '';
  if (rest.length === 0) return { field, is, value };
  return { any: [{ field, is, value }, { all: [{ field, is: '=', value }, beyond(row, rest, is)] }] };
}
