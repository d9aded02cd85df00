import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ImportRecord } from '#lib/contracts';
import {
  countText,
  faultText,
  LIMITS,
  type ReadOptions,
  unreadColumnsNote,
  type VenueTableName,
} from '#lib/trade-files';
import { bytesOf, explained } from '../input-file.js';
import { checkMappingTarget, type MappingFlags, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { type Access, callApi } from './operator-api.js';

const POLL_MILLIS = 200;
const PROGRESS_MILLIS = 2000;
const FAULTS_SHOWN = 20;

export interface ImportFlags extends Access, ReadOptions, MappingFlags {
  table?: VenueTableName;
  json?: true;
  dryRun?: true;
  book?: true;
  skipBadRows?: true;
  assumeMissing?: true;
  range?: string;
}

/** Exits with 1 unless the import is done, or in a dry run could be. */
export async function importTrades(path: string, flags: ImportFlags): Promise<void> {
  const { dryRun, book, skipBadRows, assumeMissing, range } = flags;
  const name =
    path === '-'
      ? undefined
      : basename(path)
          .replace(/\p{Cc}/gu, '?')
          .slice(0, 128);
  const options = await readingOptionsOf(flags);
  checkMappingTarget(flags, [path]);
  const parameters = {
    ...options,
    name,
    dryRun,
    book,
    skipBadRows,
    assumeMissing,
    range,
  };
  const query = new URLSearchParams();
  for (const [parameter, values] of Object.entries(parameters)) {
    for (const value of [values ?? []].flat()) query.append(parameter, String(value));
  }

  const upload = {
    method: 'POST',
    type: 'application/octet-stream',
    body: contentOf(path),
    duplex: 'half',
  } as const;
  const record = await followed(await callApi(flags, `/v1/imports?${query.toString()}`, upload), flags);
  console.log(flags.json ? JSON.stringify(record) : reportOf(record).join('\n'));
  await saveMapping(flags, options);
  if (record.state !== 'done') process.exitCode = 1;
}

async function* contentOf(path: string): AsyncGenerator<Buffer> {
  try {
    yield* bytesOf(path, LIMITS.fileBytes);
  } catch (error) {
    throw explained(path, error);
  }
}

async function followed(started: ImportRecord, access: Access): Promise<ImportRecord> {
  let record = started;
  let shownAt = Date.now();
  while (record.state === 'checking' || record.state === 'importing') {
    if (Date.now() - shownAt >= PROGRESS_MILLIS) {
      const [done, all] =
        record.state === 'checking' ? [record.checked, record.trades] : [record.imported, record.fresh];
      console.error(`${record.state}: ${countText(done)} of ${countText(all)}`);
      shownAt = Date.now();
    }
    await sleep(POLL_MILLIS);
    record = await callApi(access, `/v1/imports/${record.importId}`);
  }
  return record;
}

function reportOf(record: ImportRecord): string[] {
  const { trades, fresh, alreadyThere, badRows, faults, passedOver, notes } = record;
  const counts = { read: trades, new: fresh, 'already there': alreadyThere };
  const more = faults.length > FAULTS_SHOWN ? ['  --json lists more.'] : [];
  return [
    `Trades: ${Object.entries(counts)
      .map(([what, count]) => `${countText(count)} ${what}`)
      .join(', ')}`,
    ...passedOver.map(({ what, count }) => `Passed over: ${what} (${countText(count)})`),
    ...notes,
    ...unreadColumnsNote(record.unreadColumns ?? []),
    ...(badRows > 0 ? [`Bad rows: ${countText(badRows)}`] : []),
    ...faults.slice(0, FAULTS_SHOWN).map((fault) => `  ${faultText(fault)}`),
    ...more,
    outcomeOf(record),
  ];
}

function outcomeOf({ state, dryRun, booked, imported, importId }: ImportRecord): string {
  if (state === 'refused') return 'Nothing was imported. Mend the bad rows, or use --skip-bad-rows.';
  if (state === 'interrupted') {
    return `The import was interrupted after ${countText(imported)} trades. Run it again for the rest.`;
  }
  if (dryRun) return 'This was a dry run: nothing was imported.';
  if (imported === 0) return 'There was nothing new to import.';
  return `Imported ${countText(imported)} as import ${importId}, ${booked ? 'with' : 'without'} fees and clearing contracts.`;
}
