import { writeFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { z } from 'zod';
import { edition, type Product } from '#lib/contracts';
import {
  faultText,
  FileProblem,
  LIMITS,
  lookAtFile,
  membersByLeiIn,
  ORDER_LOG_BOUNDS,
  rangeOption,
  readOptions,
  readTrades,
  unreadColumnsNote,
} from '#lib/trade-files';
import { bytesOf, checkSize, explained, noteOn } from '../input-file.js';
import { JsonLinesOutput } from '../json-lines-output.js';
import { checkMappingTarget, type MappingFlags, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { openLog } from '../order-log/log-file.js';
import { Progress } from '../progress.js';
import { checkedFlags } from '../reading-options.js';
import { UsageError } from '../usage-error.js';
import { fromTable, readVenueFile, withMarginsFrom } from '../venue-file.js';
import { csvReport } from './csv-report.js';
import { htmlReport } from './html-report.js';
import { screenOrderLog } from './screen-order-log.js';
import { screenTradeFile } from './screen-trade-file.js';
import { type ScreenVenue, screenVenue } from './screen-venue.js';
import { fileScreened, type Screened, type Summary, summaryOf } from './summary.js';
import { textReport } from './text-report.js';

const screenFlags = readOptions.extend({
  range: rangeOption.optional(),
  margins: z.string().optional(),
  venue: z.string().optional(),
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

export async function screen(path: string, typed: MappingFlags): Promise<void> {
  const flags = checkedFlags(screenFlags, { ...typed, ...(await readingOptionsOf(typed)) });
  checkHtmlTarget(path, flags);
  checkMappingTarget(typed, [path, flags.venue, flags.margins]);
  const progress = new Progress(flags.json === true);
  const output = flags.json ? new JsonLinesOutput() : undefined;
  const { venue, about, findings, trades } = await run(path, flags, progress, output).catch(
    (error: unknown) => {
      progress.clear();
      throw explained(path, error);
    },
  );
  progress.clear();
  await saveMapping(typed, flags);

  const summary = summaryOf(path === '-' ? 'standard input' : basename(path), about, venue, findings);
  if (flags.html) await writeHtml(flags.html, htmlReport(summary, trades, flags.top ?? 50));
  if (output) {
    output.write(fileScreened(summary));
    await output.flush();
  } else if (flags.csv) process.stdout.write(csvReport(summary, findings));
  else if (flags.html !== true) process.stdout.write(textReport(summary, flags.top ?? 5));
  if (flags.json || flags.csv) warn(path, summary);
}

async function run(
  path: string,
  flags: ScreenFlags,
  progress: Progress,
  output: JsonLinesOutput | undefined,
): Promise<Screened & { venue: ScreenVenue }> {
  const given = flags.venue === undefined ? undefined : await readVenueFile(flags.venue);
  const source = bytesOf(path, ORDER_LOG_BOUNDS.bytes);
  const { isOrderLog, bytes } = flags.as
    ? { isOrderLog: flags.as === 'order-log', bytes: source }
    : await lookAtFile(source, flags);
  if (isOrderLog) {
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
    const membersByLei = membersByLeiIn(given?.members ?? []);
    const log = await openLog(path, bytes, { ...flags, venueZone: given?.timeZone, membersByLei }, progress);
    return { venue, ...(await screenOrderLog(log, venue, { ...flags, withMargins: ofProducts }, output)) };
  }
  await checkSize(path, LIMITS.fileBytes);
  const file = await readTrades(progress.ofReading(bytes), flags, given?.timeZone);
  const [fault] = file.faults;
  if (fault && file.trades.length === 0) {
    throw new FileProblem('unreadable-file', `no trade could be read; ${faultText(fault)}`);
  }
  const venue = screenVenue(file.trades, given, flags);
  const margins = await marginsOf(venue, flags);
  venue.definition.products = withMarginsFrom(venue.definition.products, margins, flags.margins ?? '');
  return { venue, ...(await screenTradeFile(file, venue, progress, output)) };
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
