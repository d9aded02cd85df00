import { sumOf } from '#lib/values';
import { TOTALS } from '../tables/body.js';
import { type Cell, type Row, textOf } from '../tables/rows.js';
import type { Column, Table } from '../tables/table.js';

/**
 * In a narrow table a row of totals is as full as any other, and a company may well be called Total. So the last row
 * is one only if a figure in it is also the sum of those above.
 */
export function endsInTotals<Field extends string>(
  table: Table<Field>,
  numbers: [field: Field, read: Column<string>][],
): boolean {
  const [last, above] = [table.rows.at(-1), table.rows.slice(0, -1)];
  if (!last?.cells.some((cell) => TOTALS.test(textOf(cell)))) return false;
  return numbers.some(([field, read]) => {
    const figuresIn = (rows: Row[]): string[] =>
      rows
        .flatMap((row): Cell | [] => table.cell(row, field) ?? [])
        .map(read)
        .filter((figure) => typeof figure === 'string');
    const [[total], parts] = [figuresIn([last]), figuresIn(above).filter((figure) => figure !== '0')];
    return total !== undefined && parts.length > 1 && sumOf(parts).eq(total);
  });
}
