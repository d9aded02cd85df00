import { writeFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { z } from 'zod';
import { edition } from '#lib/contracts';
import {
  countText,
  faultText,
  FileProblem,
  LIMITS,
  rangeOption,
  readOptions,
  readTrades,
  type TradeFile,
  unreadColumnsNote,
} from '#lib/trade-files';
import { bytesOf, explained, noteOn } from '../input-file.js';
import { JsonLinesOutput } from '../json-lines-output.js';
import { checkMappingTarget, type MappingFlags, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { Progress } from '../progress.js';
import { checkedFlags } from '../reading-options.js';
import { UsageError } from '../usage-error.js';
import { withMargins } from '../dated-rows.js';
import { readTableFile, readVenueFile } from '../venue-file.js';
import { csvReport } from './csv-report.js';
import { Findings } from './findings.js';
import { htmlReport } from './html-report.js';
import { runRules } from './run-rules.js';
import { type ScreenVenue, screenVenue } from './screen-venue.js';
import { fileScreened, type Summary, summaryOf } from './summary.js';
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
  const { file, venue } = await load(path, flags, progress).catch((error: unknown) => {
    progress.clear();
    throw explained(path, error);
  });
  await saveMapping(typed, flags);

  const findings = new Findings(file);
  const output = flags.json ? new JsonLinesOutput() : undefined;
  const steps = runRules(file, venue, (event) => {
    findings.add(event);
    output?.write(event);
  });
  const done = (): string =>
    `Screening: ${countText(findings.executed)} of ${countText(file.trades.length)} trades`;
  while (!steps.next().done) {
    progress.show(done);
    if (output?.isFull) await output.flush();
  }
  progress.clear();

  const summary = summaryOf(path === '-' ? 'standard input' : basename(path), file, venue, findings);
  if (flags.html) await writeHtml(flags.html, htmlReport(summary, file, flags.top ?? 50));
  if (output) {
    output.write(fileScreened(summary));
    await output.flush();
  } else if (flags.csv) process.stdout.write(csvReport(summary, findings));
  else if (flags.html !== true) process.stdout.write(textReport(summary, flags.top ?? 5));
  if (flags.json || flags.csv) warn(path, summary);
}

async function load(
  path: string,
  flags: ScreenFlags,
  progress: Progress,
): Promise<{ file: TradeFile; venue: ScreenVenue }> {
  const given = flags.venue === undefined ? undefined : await readVenueFile(flags.venue);
  const file = await readTrades(progress.ofReading(bytesOf(path, LIMITS.fileBytes)), flags, given?.timeZone);
  const [fault] = file.faults;
  if (fault && file.trades.length === 0) {
    throw new FileProblem('unreadable-file', `no trade could be read; ${faultText(fault)}`);
  }
  const venue = screenVenue(file.trades, given, flags);
  if (flags.margins !== undefined) {
    const { decimal, dateOrder } = flags;
    const { rows: margins } = await readTableFile('margins', flags.margins, {
      decimal,
      dateOrder,
      timeZone: venue.definition.timeZone,
    });
    venue.definition.products = withMargins(venue.definition.products, margins, flags.margins);
  }
  return { file, venue };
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
