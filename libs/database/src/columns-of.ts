import { z } from 'zod';
import type { ColumnType } from '#lib/sealed';
import type { Columns } from './rows-as-select.js';

function typeOf(field: z.core.$ZodType): ColumnType {
  if (field instanceof z.ZodOptional || field instanceof z.ZodNullable) return typeOf(field.unwrap());
  if (field instanceof z.ZodBoolean || (field instanceof z.ZodLiteral && field.value === true))
    return 'boolean';
  if (field instanceof z.ZodNumber && field.format === 'safeint') return 'bigint';
  if (field instanceof z.ZodEnum) return 'text';
  if (field instanceof z.ZodArray && typeOf(field.element) === 'text') return 'text[]';
  if (!(field instanceof z.ZodString)) return 'json';
  const isDecimal = field.safeParse('1.5').success && !field.safeParse('x').success;
  return isDecimal ? 'numeric' : 'text';
}

/** The columns for rows of this schema: `numeric` for a string that must be a decimal, `json` for what has parts. */
export const columnsOf = <Schema extends z.ZodObject>({ shape }: Schema): Columns<z.infer<Schema>> =>
  Object.fromEntries(
    Object.entries<z.core.$ZodType>(shape).map(([name, field]) => [name, typeOf(field)]),
  ) as Columns<z.infer<Schema>>;
