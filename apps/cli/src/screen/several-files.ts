import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { type OrderFact, shortened } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import {
  countText,
  FileProblem,
  type FileTrade,
  LIMITS,
  type OrderLog,
  type RowFault,
  type TradeFile,
} from '#lib/trade-files';
import { groupBy } from '#lib/values';
import { explained } from '../input-file.js';
import { UsageError } from '../usage-error.js';

const MAX_FILES = 400;

/** What was read from one file. `name` tells it from the others, and is missing if there are none. */
export type Named<Content> = Content & { path: string; name?: string };

/** Each folder stands for the files in it, but for hidden ones and those that the flags name for other purposes. */
export async function filesIn(
  paths: readonly string[],
  others: readonly (string | undefined)[],
): Promise<Named<object>[]> {
  if (paths.length > 1 && paths.includes('-'))
    throw new UsageError('standard input can only be screened alone');
  const isOther = (path: string): boolean =>
    others.some((other) => other !== undefined && resolve(other) === resolve(path));
  const found = new Map<string, string>();
  for (const path of paths) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const files = isFolder ? (await filesOf(path)).filter((file) => !isOther(file)) : [path];
    if (files.length === 0) throw new UsageError(`${path}: the folder has no files to screen`);
    for (const file of files) found.set(resolve(file), file);
  }
  const all = [...found.values()];
  if (all.length > MAX_FILES)
    throw new UsageError(`${countText(all.length)} files are more than the limit of ${MAX_FILES}`);
  const areDistinct = new Set(all.map((path) => basename(path))).size === all.length;
  const nameOf = (path: string): string =>
    shortened((areDistinct ? basename(path) : path).replace(/\p{Cc}/gu, '?'), 128);
  return all.map((path) => ({ path, name: all.length > 1 ? nameOf(path) : undefined }));
}

async function filesOf(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw explained(folder, error);
  });
  const paths = names
    .filter((name) => !name.startsWith('.'))
    .sort()
    .map((name) => join(folder, name));
  const areFiles = await Promise.all(
    paths.map((path) =>
      stat(path).then(
        (found) => found.isFile(),
        () => true,
      ),
    ),
  );
  return paths.filter((_, index) => areFiles[index]);
}

/** Ids may start again in each file. A trade that two files have, with the same id and content, counts once. */
export function joinedTrades(files: [Named<TradeFile>, ...Named<TradeFile>[]]): TradeFile {
  if (files.length === 1) return files[0];
  const byId = new Map<string, FileTrade>();
  const contents = new Set<string>();
  let repeats = 0;
  for (const { name: file, trades } of files) {
    for (const trade of trades) {
      const { tradeId, at, instrument = '', price, quantity, buy, sell } = trade;
      if (
        contents.size ===
        contents.add(keyOf(tradeId, at, instrument, price, quantity, buy?.member ?? '', sell?.member ?? ''))
          .size
      )
        repeats++;
      else {
        const id = byId.has(tradeId) ? `${shortened(tradeId, 100)} (${byId.size})` : tradeId;
        byId.set(id, { ...trade, tradeId: id, writtenId: trade.writtenId ?? tradeId, file });
      }
    }
  }
  const amended = amendAcross(files, byId);
  return {
    ...files[0],
    columns: Object.fromEntries(files.flatMap(({ columns }) => Object.entries(columns))),
    unreadColumns: [...new Set(files.flatMap(({ unreadColumns }) => unreadColumns))],
    trades: [...byId.values()].sort((one, other) => Number(one.at > other.at) - Number(one.at < other.at)),
    faults: files.flatMap(({ name: file, faults }) =>
      faults.filter((fault) => !amended.settled.has(fault)).map((fault) => ({ ...fault, file })),
    ),
    passedOver: [
      ...summed(files.flatMap(({ passedOver }) => passedOver)),
      ...(repeats > 0 ? [{ what: 'trades that an earlier file has too', count: repeats }] : []),
      ...(amended.count > 0
        ? [{ what: 'trades that another file cancels or corrects', count: amended.count }]
        : []),
    ],
    notes: [...new Set(files.flatMap(({ notes }) => notes))],
  };
}

type Amendment = TradeFile['cancels'][number] & { file?: string };

/** Ids come again on other days, so all else that the row says must agree too. */
const fits = ({ file, at, instrument, price, quantity, members }: Amendment, trade: FileTrade): boolean =>
  trade.file !== file &&
  trade.at <= (at ?? trade.at) &&
  trade.instrument === (instrument ?? trade.instrument) &&
  Number(trade.price) === Number(price ?? trade.price) &&
  trade.quantity === (quantity ?? trade.quantity) &&
  members.every((member) => member === trade.buy?.member || member === trade.sell?.member);

/** Takes out the trades that a row of another file cancels or corrects. Of namesakes, that is the latest before the row. */
function amendAcross(
  files: Named<TradeFile>[],
  byId: Map<string, FileTrade>,
): { count: number; settled: Set<RowFault | undefined> } {
  const amendments = files.flatMap(({ name: file, cancels, trades }) => [
    ...cancels.map((cancel): Amendment => ({ ...cancel, file })),
    ...trades.flatMap(({ corrects, row, at, instrument }): Amendment[] =>
      corrects ? [{ references: corrects, row, at, instrument, members: [], file }] : [],
    ),
  ]);
  const wanted = new Set(amendments.flatMap(({ references }) => references));
  const namesOf = ({ writtenId = '', aliases = [] }: FileTrade): string[] => [writtenId, ...aliases];
  const named = [...byId.values()].flatMap((trade) =>
    namesOf(trade).flatMap((name) => (wanted.has(name) ? [{ name, trade }] : [])),
  );
  const byName = groupBy(named, ({ name }) => name);
  const [settled, before] = [new Set<RowFault | undefined>(), byId.size];
  for (const amendment of amendments) {
    const [original] = amendment.references
      .flatMap((name) => byName.get(name)?.map(({ trade }) => trade) ?? [])
      .filter((trade) => byId.has(trade.tradeId) && fits(amendment, trade))
      .sort((one, other) => Number(one.at < other.at) - Number(one.at > other.at));
    if (!original) continue;
    byId.delete(original.tradeId);
    settled.add(amendment.fault);
  }
  return { count: before - byId.size, settled };
}

export function summed(counts: TradeFile['passedOver']): TradeFile['passedOver'] {
  const sums = new Map<string, number>();
  for (const { what, count } of counts) sums.set(what, (sums.get(what) ?? 0) + count);
  return Array.from(sums, ([what, count]) => ({ what, count }));
}

/** Trade files are held in memory, so their limit is for all together. */
export function checkTotal(files: readonly TradeFile[]): void {
  if (files.reduce((sum, { trades }) => sum + trades.length, 0) <= LIMITS.rows) return;
  throw new FileProblem(
    'past-limit',
    `with it the files have more than the limit of ${countText(LIMITS.rows)} trades`,
  );
}

interface Turn {
  log: Named<OrderLog>;
  facts: OrderFact[];
  faults: RowFault[];
}

/** The logs' batches in order of time. One is cut where another log has something to tell. */
export async function* inTurns(logs: readonly Named<OrderLog>[]): AsyncGenerator<Turn> {
  const waiting = new Map<Named<OrderLog>, Turn>();
  const refill = async (log: Named<OrderLog>): Promise<void> => {
    const next = await log.batches.next().catch((error: unknown) => {
      throw explained(log.path, error);
    });
    if (next.done) waiting.delete(log);
    else
      waiting.set(log, {
        log,
        facts: next.value.facts,
        faults: next.value.faults.map((fault) => ({ ...fault, file: log.name })),
      });
  };
  for (const log of logs) await refill(log);
  const startOf = ({ facts }: Turn): string => facts[0]?.time ?? '';
  for (;;) {
    const [first, second] = [...waiting.values()].sort(
      (one, other) => Number(startOf(one) > startOf(other)) - Number(startOf(one) < startOf(other)),
    );
    if (!first) return;
    const { log, facts } = first;
    const cut = second ? facts.findIndex(({ time }) => time > startOf(second)) : -1;
    yield cut < 0 ? first : { ...first, facts: facts.slice(0, cut) };
    if (cut < 0) await refill(log);
    else waiting.set(log, { log, facts: facts.slice(cut), faults: [] });
  }
}
