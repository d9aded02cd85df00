import { writeFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { z } from 'zod';
import { edition, type Product, type VenueDefinition } from '#lib/contracts';
import {
  faultText,
  FileProblem,
  LIMITS,
  lookAtFile,
  membersByLeiIn,
  ORDER_LOG_BOUNDS,
  type OrderLog,
  type TradeFile,
  rangeOption,
  readOptions,
  readTrades,
  unreadColumnsNote,
} from '#lib/trade-files';
import { bytesOf, checkSize, explained, noteOn } from '../input-file.js';
import { JsonLinesOutput } from '../json-lines-output.js';
import { checkMappingTarget, type MappingFlags, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { openLog } from '../order-log/log-file.js';
import { allDetectors } from '../own-detectors.js';
import { Progress } from '../progress.js';
import { checkedFlags } from '../reading-options.js';
import { UsageError } from '../usage-error.js';
import { fromTable, readVenueFile, withMarginsFrom } from '../venue-file.js';
import { csvReport } from './csv-report.js';
import { htmlReport } from './html-report.js';
import { screenOrderLogs } from './screen-order-log.js';
import { screenTradeFile } from './screen-trade-file.js';
import { type ScreenVenue, screenVenue } from './screen-venue.js';
import { checkTotal, filesIn, joinedTrades, type Named } from './several-files.js';
import { fileScreened, type Screened, type Summary, summaryOf } from './summary.js';
import { textReport } from './text-report.js';
import { announcementsIn, Watch } from './watch.js';
import { counted } from './wording.js';

const screenFlags = readOptions.extend({
  range: rangeOption.optional(),
  margins: z.string().optional(),
  venue: z.string().optional(),
  announcements: z.string().optional(),
  rulebook: edition.optional(),
  top: z
    .string()
    .regex(/^\d{1,7}$/, 'must be a whole number')
    .transform(Number)
    .optional(),
  as: z.enum(['trades', 'order-log']).optional(),
  ownOrders: z.boolean().optional(),
  json: z.boolean().optional(),
  csv: z.boolean().optional(),
  html: z.union([z.string(), z.boolean()]).optional(),
});
type ScreenFlags = z.infer<typeof screenFlags>;

export async function screen(paths: readonly string[], typed: MappingFlags): Promise<void> {
  const flags = checkedFlags(screenFlags, { ...typed, ...(await readingOptionsOf(typed)) });
  const settings = [flags.venue, flags.margins, flags.announcements];
  const html = typeof flags.html === 'string' ? flags.html : undefined;
  const files = await filesIn(paths, [
    ...settings,
    typed.mapping,
    typed.saveMapping,
    html?.endsWith('.html') ? html : undefined,
  ]);
  for (const { path } of files) checkHtmlTarget(path, flags);
  checkMappingTarget(typed, [...files.map(({ path }) => path), ...settings]);
  const label = paths.length === 1 ? (paths[0] ?? '') : counted(files.length, 'file');
  const progress = new Progress(flags.json === true);
  const output = flags.json ? new JsonLinesOutput() : undefined;
  const { venue, about, watch, findings, trades } = await run(files, flags, progress, output).catch(
    (error: unknown) => {
      progress.clear();
      throw explained(label, error);
    },
  );
  progress.clear();
  await saveMapping(typed, flags);

  const summary = summaryOf(
    label === '-' ? 'standard input' : basename(resolve(label)),
    about,
    venue,
    watch,
    findings,
  );
  if (flags.html) await writeHtml(flags.html, htmlReport(summary, trades, flags.top ?? 50));
  if (output) {
    output.write(fileScreened(summary));
    await output.flush();
  } else if (flags.csv) process.stdout.write(csvReport(summary, findings));
  else if (flags.html !== true) process.stdout.write(textReport(summary, flags.top ?? 5));
  if (flags.json || flags.csv) warn(label, summary);
}

async function run(
  files: Named<object>[],
  flags: ScreenFlags,
  progress: Progress,
  output: JsonLinesOutput | undefined,
): Promise<Screened & { venue: ScreenVenue }> {
  const given = flags.venue === undefined ? undefined : await readVenueFile(flags.venue);
  const habits = { timeZone: flags.timeZone ?? given?.timeZone, dateOrder: flags.dateOrder };
  const announcements =
    flags.announcements === undefined ? [] : await announcementsIn(flags.announcements, habits);
  const watch = new Watch(await allDetectors(), announcements);
  const {
    logs,
    tradeFiles: [first, ...more],
  } = await opened(files, flags, given, progress);
  if (first) {
    const file = joinedTrades([first, ...more]);
    const venue = screenVenue(file.trades, given, flags);
    const margins = await marginsOf(venue, flags);
    venue.definition.products = withMarginsFrom(venue.definition.products, margins, flags.margins ?? '');
    return { venue, ...(await screenTradeFile(file, venue, watch, progress, output)) };
  }
  const venue = screenVenue([], given, flags);
  const margins = await marginsOf(venue, flags);
  // A log's products turn up one by one, so no margin can be called unused.
  const ofProducts = (products: Product[]): Product[] => {
    const ids = new Set(products.map(({ id }) => id));
    return withMarginsFrom(
      products,
      margins.filter(({ product }) => ids.has(product)),
      flags.margins ?? '',
    );
  };
  return {
    venue,
    ...(await screenOrderLogs(logs, venue, watch, { ...flags, withMargins: ofProducts }, output)),
  };
}

/** Trade files are read whole, and order logs only opened. One of the two lists is empty. */
async function opened(
  files: Named<object>[],
  flags: ScreenFlags,
  given: VenueDefinition | undefined,
  progress: Progress,
): Promise<{ logs: Named<OrderLog>[]; tradeFiles: Named<TradeFile>[] }> {
  const logs: Named<OrderLog>[] = [];
  const tradeFiles: Named<TradeFile>[] = [];
  const open = async ({ path, name }: Named<object>): Promise<void> => {
    const source = bytesOf(path, ORDER_LOG_BOUNDS.bytes);
    const { isOrderLog, bytes } = flags.as
      ? { isOrderLog: flags.as === 'order-log', bytes: source }
      : await lookAtFile(source, flags);
    const [other] = isOrderLog ? tradeFiles : logs;
    if (other) {
      const [log, trades] = isOrderLog ? [path, other.path] : [other.path, path];
      throw new UsageError(`${log} is an order log and ${trades} a trade file; screen each kind by itself`);
    }
    if (isOrderLog) {
      const options = {
        ...flags,
        venueZone: given?.timeZone,
        membersByLei: membersByLeiIn(given?.members ?? []),
      };
      logs.push({ ...(await openLog(path, bytes, options, progress)), path, name });
      return;
    }
    await checkSize(path, LIMITS.fileBytes);
    const file = await readTrades(progress.ofReading(bytes), flags, given?.timeZone);
    const [fault] = file.faults;
    if (fault && file.trades.length === 0)
      throw new FileProblem('unreadable-file', `no trade could be read; ${faultText(fault)}`);
    tradeFiles.push({ ...file, path, name });
    checkTotal(tradeFiles);
  };
  for (const file of files) {
    await open(file).catch((error: unknown) => {
      throw explained(file.path, error);
    });
  }
  return { logs, tradeFiles };
}

async function marginsOf({ definition }: ScreenVenue, { margins, decimal, dateOrder }: ScreenFlags) {
  if (margins === undefined) return [];
  return fromTable('margins', margins, { decimal, dateOrder, timeZone: definition.timeZone }, (rows) => rows);
}

function checkHtmlTarget(path: string, { html, json, csv }: ScreenFlags): void {
  if (html === true && (json ?? csv)) throw new UsageError('--html needs a file name beside --json or --csv');
  if (typeof html === 'string' && resolve(html) === resolve(path)) {
    throw new UsageError('--html would overwrite the trade file');
  }
}

async function writeHtml(target: string | true, page: string): Promise<void> {
  if (target === true) {
    process.stdout.write(page);
    return;
  }
  await writeFile(target, page).catch((error: unknown) => {
    throw new UsageError(`cannot write ${target}: ${(error as Error).message}`);
  });
}

/** Output for programs is rarely read by a person, so what was left out is said on standard error as well. */
function warn(path: string, { unread, notes, unreadColumns }: Summary): void {
  const [first] = unread.faults;
  if (first) noteOn(path)(`${unread.heading}. The first is ${faultText(first)}`);
  [...notes, ...unreadColumnsNote(unreadColumns)].forEach(noteOn(path));
}
