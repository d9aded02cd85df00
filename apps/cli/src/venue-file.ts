import { dirname, resolve } from 'node:path';
import {
  check,
  inconsistencyOf,
  type Product,
  type VenueDefinition,
  venueDefinition,
  venueSettings,
} from '#lib/contracts';
import {
  definitionsOf,
  LIMITS,
  type ReadOptions,
  readVenueTable,
  textOfFile,
  UNDECODABLE,
  type VenueRow,
  type VenueTableName,
  withMargins,
} from '#lib/trade-files';
import { bytesOf, explained, noteOn } from './input-file.js';
import { UsageError } from './usage-error.js';

export async function readVenueFile(path: string): Promise<VenueDefinition> {
  const content = await withTables(path, parseJson(path, await readText(path)));
  const checked = check(venueDefinition, content);
  if ('problem' in checked) throw new UsageError(`${path}: ${checked.problem}`);
  const inconsistency = inconsistencyOf(checked.value);
  if (inconsistency) throw new UsageError(`${path}: ${inconsistency}`);
  return checked.value;
}

export async function fromTable<Name extends VenueTableName, Made>(
  name: Name,
  path: string,
  options: ReadOptions,
  make: (rows: VenueRow<Name>[]) => Made,
): Promise<Made> {
  try {
    const { notes, rows } = await readVenueTable(name, bytesOf(path, LIMITS.venueBytes), options);
    notes.forEach(noteOn(path));
    return make(rows);
  } catch (error) {
    throw explained(path, error);
  }
}

export function withMarginsFrom(
  products: Product[],
  margins: VenueRow<'margins'>[],
  path: string,
): Product[] {
  try {
    return withMargins(products, margins, noteOn(path));
  } catch (error) {
    throw explained(path, error);
  }
}

/** In place of a list, a venue file may name a table that lies beside it. `margins` can only be such a table. */
async function withTables(path: string, content: unknown): Promise<unknown> {
  if (typeof content !== 'object' || content === null || Array.isArray(content)) return content;
  // JSON has no comments, so `note` is for the file's readers.
  const { margins, note, ...venue } = content as Record<string, unknown>;
  const beside = (file: string): string => resolve(dirname(path), file);
  const options = { timeZone: venueSettings.shape.timeZone.safeParse(venue.timeZone).data };
  for (const name of ['members', 'products'] as const) {
    const file = venue[name];
    if (typeof file === 'string') venue[name] = await fromTable(name, beside(file), options, definitionsOf);
  }
  if (typeof venue.instruments === 'string')
    venue.instruments = await fromTable('instruments', beside(venue.instruments), options, (rows) => rows);
  if (margins === undefined) return venue;
  if (typeof margins !== 'string') throw new UsageError(`${path}: margins: must be the name of a file`);
  if (!Array.isArray(venue.products)) return venue;
  const changed = await fromTable('margins', beside(margins), options, (rows) =>
    withMargins(venue.products as { id: string }[], rows, noteOn(margins)),
  );
  return { ...venue, products: changed };
}

async function readText(path: string): Promise<string> {
  let text = '';
  try {
    const pieces = textOfFile(bytesOf(path, LIMITS.venueBytes), LIMITS.venueBytes, noteOn(path));
    for await (const piece of pieces) text += piece;
  } catch (error) {
    throw explained(path, error);
  }
  if (!text.includes(UNDECODABLE)) return text;
  const line = lineAt(text, text.indexOf(UNDECODABLE));
  throw new UsageError(
    `${path}: line ${line} has bytes that do not fit the file's encoding; save it as UTF-8`,
  );
}

const lineAt = (text: string, position: number): number => text.slice(0, position).split(/\r\n?|\n/).length;

function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = (error as Error).message.replace(
      /at position (\d+).*/,
      (_, position: string) => `in line ${lineAt(text, Number(position))}`,
    );
    throw new UsageError(`${path} is not JSON: ${cause}`);
  }
}
