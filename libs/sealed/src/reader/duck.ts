import type { DuckDBInstance } from '@duckdb/node-api';

export const quotedText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** DuckDB takes these characters in a file's name for a pattern. */
const literally = (file: string): string => quotedText(file.replace(/[*?[]/g, '[$&]'));

/** A column that only some of the files have is NULL in the others. */
export const parquetSource = (files: string[], options = ''): string =>
  `read_parquet([${files.map(literally).join()}], union_by_name = true, hive_partitioning = false${options})`;

/** It never fetches an extension: Parquet and JSON are built in. */
export async function openDuck(settings: Record<string, string> = {}): Promise<DuckDBInstance> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  return DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    ...settings,
  });
}
