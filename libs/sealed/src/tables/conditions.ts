import { present } from '#lib/values';
import { type Kind, type Kinds, quotedColumn } from './columns.js';
import { filterMayHold } from './id-filter.js';

type Value = string | number | boolean;

export type Condition =
  | { all: Condition[] }
  | { any: Condition[] }
  | { not: Condition }
  | { field: string; is: '=' | '<' | '<=' | '>' | '>=' | 'LIKE' | 'ILIKE'; value: Value }
  | { field: string; is: 'among' | 'containing' | 'overlapping'; values: readonly Value[] }
  | { field: string; is: 'null' };

type Test = Extract<Condition, { field: string }>;

/** Collects a statement's parameters. */
export class Parameters<One> {
  readonly values: One[] = [];

  of(value: One): string {
    return `$${this.values.push(value)}`;
  }
}

function joined(condition: Condition, sqlOf: (one: Test | { not: Condition }) => string): string {
  const each = (parts: Condition[]): string[] => parts.map((part) => joined(part, sqlOf));
  if ('all' in condition) return `(${each(condition.all).join(' AND ') || 'true'})`;
  if ('any' in condition) return `(${each(condition.any).join(' OR ') || 'false'})`;
  return sqlOf(condition);
}

const kindIn = (kinds: Kinds, field: string): Kind => present(kinds.get(field), `the field ${field}`);

/** A column that none of the files has is NULL. */
export const columnIn = (stored: Set<string>, field: string, kind: Kind): string =>
  stored.has(field) ? quotedColumn(field) : `NULL::${kind.parquet}`;

/** For DuckDB: the rows that meet the condition. */
export function rowTest(
  condition: Condition,
  kinds: Kinds,
  stored: Set<string>,
  parameters: Parameters<string>,
): string {
  return joined(condition, (test) => {
    if ('not' in test) return `NOT (${rowTest(test.not, kinds, stored, parameters)})`;
    const kind = kindIn(kinds, test.field);
    const column = columnIn(stored, test.field, kind);
    const textOf = (value: Value): string => kind.nearest?.(String(value)) ?? String(value);
    // A value that does not fit its column at all is only in `verbatim`.
    const isAbsent = kind.nearest ? `(verbatim ->> '${test.field}') IS NULL` : 'true';
    if (test.is === 'null') return `(${column} IS NULL AND ${isAbsent})`;
    if ('value' in test) return `${column} ${test.is} ${parameters.of(textOf(test.value))}::${kind.parquet}`;
    const list = `from_json(${parameters.of(JSON.stringify(test.values.map(textOf)))}::VARCHAR, '["VARCHAR"]')`;
    if (test.is === 'among') return `${column} IN (SELECT unnest(${list})::${kind.parquet})`;
    return `${test.is === 'containing' ? 'list_has_all' : 'list_has_any'}(${column}, ${list})`;
  });
}

/** Past this, probing each file's filter costs more than reading the column. */
const MOST_VALUES_PROBED = 64;

/** SQL over `sealed.files` for the least (0) or greatest (1) value of a field; NULL if it was not noted. */
export const boundOf = (field: string, { boundsAs }: Kind, end: 0 | 1): string =>
  `(bounds -> '${field}' ->> ${end})${boundsAs === 'bigint' ? '::bigint' : ' COLLATE "C"'}`;

/** For Postgres: the files that can hold such a row. `sought` are the fields in a file's filter of ids. */
export function fileTest(
  condition: Condition,
  kinds: Kinds,
  sought: readonly string[],
  parameters: Parameters<unknown>,
): string {
  return joined(condition, (test) => {
    if ('not' in test || test.is === 'null') return 'true';
    const { field } = test;
    const kind = kindIn(kinds, field);
    const values = ('value' in test ? [test.value] : test.values).map(
      (value) => kind.nearest?.(String(value)) ?? String(value),
    );
    if (test.is === 'containing' && values.length === 0) return 'true';
    const tests = [`coalesce(bounds -> '${field}', '[]') <> '[]'`];
    const isEquality = test.is === '=' || 'values' in test;
    if (kind.boundsAs && !test.is.endsWith('LIKE') && values.length <= MOST_VALUES_PROBED) {
      const [least, greatest] = [boundOf(field, kind, 0), boundOf(field, kind, 1)];
      const given = `ANY(${parameters.of(values)}::${kind.boundsAs}[])`;
      if (isEquality || test.is.startsWith('<')) tests.push(`(${least} <= ${given}) IS NOT FALSE`);
      if (isEquality || test.is.startsWith('>')) tests.push(`(${greatest} >= ${given}) IS NOT FALSE`);
    }
    if (isEquality && sought.includes(field) && values.length <= MOST_VALUES_PROBED)
      tests.push(filterMayHold(values, (value) => parameters.of(value)));
    return `(${tests.join(' AND ')})`;
  });
}
