import { z } from 'zod';
import type { MirroredDepth } from '#domain/matching';
import { instantInput, type OrderFact } from '#lib/contracts';
import {
  countText,
  faultText,
  FileProblem,
  ORDER_LOG_BOUNDS,
  type OrderLog,
  quoted,
  readOptions,
} from '#lib/trade-files';
import type { Instant } from '#lib/values';
import { bytesOf, explained, noteOn } from '../input-file.js';
import { JsonLinesOutput } from '../json-lines-output.js';
import { checkMappingTarget, type MappingFlags, readingOptionsOf, saveMapping } from '../mapping-file.js';
import { GrowingVenue } from '../order-log/growing-venue.js';
import { openLog } from '../order-log/log-file.js';
import { MirroredLog, oddityText } from '../order-log/mirrored-log.js';
import { Progress } from '../progress.js';
import { checkedFlags } from '../reading-options.js';
import { screenVenue } from '../screen/screen-venue.js';
import { table } from '../screen/text-report.js';
import { counted, listed } from '../screen/wording.js';

const bookFlags = readOptions.extend({
  at: instantInput.optional(),
  levels: z
    .string()
    .regex(/^[1-9]\d{0,5}$/, 'must be a whole number from 1')
    .transform(Number)
    .default(10),
  json: z.boolean().optional(),
});
type BookFlags = z.infer<typeof bookFlags>;

/** The last row that changed a book. */
interface Change {
  line: number;
  at: Instant;
  instrument: string;
}

export async function book(path: string, typed: MappingFlags): Promise<void> {
  const flags = checkedFlags(bookFlags, { ...typed, ...(await readingOptionsOf(typed)) });
  checkMappingTarget(typed, [path]);
  const output = new JsonLinesOutput();
  const showsEachChange = flags.json === true && flags.at === undefined;
  const progress = new Progress(showsEachChange);
  const mirrored = new MirroredLog(new GrowingVenue(screenVenue([], undefined, flags), flags));
  const shown = (change: Change) => ({
    ...change,
    ...mirrored.mirror.depth(change.instrument, flags.levels),
  });
  const latest = new Map<string, Change>();
  try {
    const log = await openLog(
      path,
      bytesOf(path, ORDER_LOG_BOUNDS.bytes),
      { ...flags, bookOnly: true },
      progress,
    );
    const notes: string[] = [];
    for await (const facts of factsWanted(log, flags, notes)) {
      mirrored.prepare(facts);
      for (const fact of facts) {
        const change = applied(mirrored, fact);
        if (change) latest.set(change.instrument, change);
        if (change && showsEachChange) output.write(shown(change));
        if (output.isFull) await output.flush();
      }
    }
    progress.clear();
    [...notes, ...mirrored.oddities.map(oddityText), ...log.reading.notes].forEach(noteOn(path));
  } catch (error) {
    progress.clear();
    throw explained(path, error);
  } finally {
    mirrored.close();
  }
  await saveMapping(typed, flags);

  const books = showsEachChange ? [] : [...latest.values()].map(shown);
  if (latest.size === 0) noteOn(path)(`No order was in a book${flags.at === undefined ? '' : ' by then'}.`);
  if (flags.json) books.forEach(output.write);
  else process.stdout.write(books.map(bookText).join('\n'));
  await output.flush();
}

/** A log may be sorted by instrument, so a row after `--at` does not end it. */
async function* factsWanted(
  log: OrderLog,
  { at, instrument }: BookFlags,
  notes: string[],
): AsyncGenerator<OrderFact[]> {
  const instruments = new Set<string>();
  let [unread, first] = [0, ''];
  for await (const { facts, faults } of log.batches) {
    unread += faults.length;
    first ||= faults[0] ? faultText(faults[0]) : '';
    for (const fact of facts) if (fact.instrument !== undefined) instruments.add(fact.instrument);
    yield facts.filter(
      (fact) =>
        (at === undefined || fact.time <= at) &&
        (instrument === undefined || fact.event === 'phase' || fact.instrument === instrument),
    );
  }
  if (instrument !== undefined && !instruments.has(instrument)) {
    const known = listed([...instruments].map(quoted), 10);
    throw new FileProblem(
      'missing-column',
      `no row is about ${quoted(instrument)}; its instruments are ${known}`,
    );
  }
  if (unread > 0) notes.push(`${counted(unread, 'fault')} in rows that were left out. The first is ${first}`);
}

function applied(mirrored: MirroredLog, fact: OrderFact): Change | undefined {
  const { events } = mirrored.observe([fact], { name: 'file', lacks: [] });
  const event = events.find((one) =>
    one.type === 'TradeExecuted'
      ? one.kind === 'regular' && (one.buy.limit ?? one.sell.limit) !== undefined
      : 'orderId' in one && one.price !== undefined,
  );
  if (!event || !('instrument' in event) || event.instrument === undefined) return undefined;
  return { line: fact.line ?? 0, at: fact.time, instrument: event.instrument };
}

function bookText({ instrument, at, line, bids, asks }: Change & MirroredDepth): string {
  const rows = Array.from({ length: Math.max(bids.length, asks.length) }, (_, level) => {
    const [bid, ask] = [bids[level], asks[level]];
    return [
      bid ? countText(bid.quantity) : '',
      bid?.price ?? '',
      ask?.price ?? '',
      ask ? countText(ask.quantity) : '',
    ];
  });
  const lines = rows.length > 0 ? table([['Size', 'Bid', 'Ask', 'Size'], ...rows], () => true) : ['empty'];
  return `${instrument}, last changed at ${at} in row ${line}\n${lines.map((text) => `  ${text}\n`).join('')}`;
}
