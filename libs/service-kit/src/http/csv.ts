import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import { valueAt } from '#lib/contracts';
import { inertInSpreadsheets } from '#lib/values';

function cell(value: unknown): string {
  if (value === undefined || value === null) return '';
  return inertInSpreadsheets(typeof value === 'string' ? value : JSON.stringify(value));
}

/** Semicolons are quoted too, because spreadsheets in many countries split on them. */
export const csvText = (rows: readonly (readonly unknown[])[]): string =>
  stringify(
    rows.map((row) => row.map(cell)),
    { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ },
  );

/** The paths to a schema's fields, going into nested objects. Lists stay whole, as JSON. */
export function columnsOf(schema: z.core.$ZodType, path: string[] = []): string[][] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable)
    return columnsOf(schema.unwrap(), path);
  if (!(schema instanceof z.ZodObject)) return [path];
  return Object.entries<z.core.$ZodType>(schema.shape).flatMap(([name, field]) =>
    columnsOf(field, [...path, name]),
  );
}

/** `name` goes into a header, so it must be ours and never a user's. The byte-order mark tells Excel it is UTF-8. */
export function csvDownload(name: string, parts: Iterable<string> | AsyncIterable<string>): StreamableFile {
  async function* marked(): AsyncGenerator<string> {
    yield '\uFEFF';
    yield* parts;
  }
  const headers = { type: 'text/csv; charset=utf-8', disposition: `attachment; filename="${name}.csv"` };
  return new StreamableFile(Readable.from(marked(), { objectMode: false }), headers);
}

/** A table that is short enough to be made at once. */
export function csvOfRows<Row extends object>(
  name: string,
  item: z.ZodType<Row>,
  rows: Row[],
): StreamableFile {
  const columns = columnsOf(item);
  const cells = rows.map((row) => columns.map((path) => valueAt(row, path)));
  return csvDownload(name, [csvText([columns.map((path) => path.join('.')), ...cells])]);
}
