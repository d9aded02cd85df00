import type { Transaction } from '#lib/database';

export const copyOf = (table: string): string => `pg_temp.${table.replace('.', '_')}`;

/** Makes empty copies of the tables for this transaction, and gives a view of it in which they stand in for the tables. */
export async function onCopiesOf(sql: Transaction, tables: string[]): Promise<Transaction> {
  for (const table of tables)
    await sql.query(`CREATE TABLE ${copyOf(table)} (LIKE ${table} INCLUDING ALL) ON COMMIT DROP`);
  // Projections name their tables in SQL, and values never stand in that text.
  const anyTable = new RegExp(`\\b(${tables.join('|').replaceAll('.', '\\.')})\\b`, 'g');
  return {
    query: (text, values) => sql.query(text.replace(anyTable, copyOf), values),
    write: (text, values) => sql.write(text.replace(anyTable, copyOf), values),
    savepoint: (work) => sql.savepoint(work),
  };
}
