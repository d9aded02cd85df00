import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ImportRecord } from '#lib/contracts';
import { ORDER_LOG_BOUNDS, type ReadOptions, countText, type VenueTableName } from '#lib/trade-files';
import { bytesOf, explained } from '../input-file.js';
import { checkMappingTarget, type MappingFlags, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { reportOf } from './import-report.js';
import { type Access, callApi } from './operator-api.js';

const POLL_MILLIS = 200;
const PROGRESS_MILLIS = 2000;

export interface ImportFlags extends Access, ReadOptions, MappingFlags {
  table?: VenueTableName;
  json?: true;
  dryRun?: true;
  book?: true;
  skipBadRows?: true;
  assumeMissing?: true;
  range?: string;
  correct?: true;
  source?: string;
  as?: 'trades' | 'order-log';
  ownOrders?: true;
}

/** Exits with 1 unless the import is done, or in a dry run could be. */
export async function importTrades(path: string, flags: ImportFlags): Promise<void> {
  const { dryRun, book, skipBadRows, assumeMissing, range, correct, source, as, ownOrders } = flags;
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
    correct,
    source,
    as,
    ownOrders,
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
    yield* bytesOf(path, ORDER_LOG_BOUNDS.bytes);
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
      console.error(`${record.state}: ${countText(done)}${all > done ? ` of ${countText(all)}` : ''}`);
      shownAt = Date.now();
    }
    await sleep(POLL_MILLIS);
    record = await callApi(access, `/v1/imports/${record.importId}`);
  }
  return record;
}
