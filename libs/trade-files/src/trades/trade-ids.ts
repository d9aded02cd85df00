import { hash } from 'node:crypto';
import { shortened } from '#lib/contracts';
import { epochSeconds } from '#lib/values';
import type { Reading } from '../options.js';
import { quoted, type RowFault } from '../problems.js';
import { dayOf, type TradeReport } from './report.js';

const withEnding = (id: string, ending: string): string => `${shortened(id, 127 - ending.length)}@${ending}`;

/**
 * The trades that stand. Ids may count by instrument and by day, so one that comes again gets those added.
 * A second trade with the same id, instrument and day is a fault.
 */
export function withUniqueIds(
  reports: readonly TradeReport[],
  stands: (trade: TradeReport) => boolean,
  reading: Reading,
  faults: RowFault[],
): TradeReport[] {
  const holders = new Map<string, TradeReport>();
  return reports.filter((report) => {
    const { tradeId: written, instrument = '', row } = report;
    if (written === undefined) return stands(report);
    let id = written;
    let holder = holders.get(id);
    if (holder && (holder.instrument ?? '') !== instrument) {
      const ending = instrument.length > 60 ? hash('sha256', instrument).slice(0, 16) : instrument;
      holder = holders.get((id = withEnding(id, ending)));
      reading.note('Ids that come again in another instrument had its name added.');
    }
    if (holder && dayOf(holder) !== dayOf(report)) {
      holder = holders.get((id = withEnding(id, dayOf(report))));
      reading.note('Ids that come again on a later day had its date added.');
    }
    if (!holder || !stands(holder)) {
      if (id !== written) report.writtenId = written;
      holders.set((report.tradeId = id), report);
      return stands(report);
    }
    if (stands(report)) {
      const advice = 'if ids repeat in this file, --column tradeId= leaves them unread';
      faults.push({
        row,
        message: `the id ${quoted(written)} belongs to another trade in row ${holder.row}; ${advice}`,
      });
    }
    return false;
  });
}

/** Made from the content, so that a trade has the same id in any export that holds it. */
export const contentIdOf = ({ at, instrument, series, price, quantity, buy, sell }: TradeReport): string =>
  hash('sha256', [at, instrument, series, price, quantity, buy?.member, sell?.member].join('\n')).slice(
    0,
    16,
  );

export function giveContentIds(reports: readonly TradeReport[], reading: Reading): void {
  const seen = new Map<string, number>();
  for (const report of reports) {
    if (report.tradeId !== undefined) continue;
    const digest = contentIdOf(report);
    const count = (seen.get(digest) ?? 0) + 1;
    seen.set(digest, count);
    report.tradeId = count === 1 ? digest : `${digest}-${count}`;
  }
  if (seen.size > 0) reading.note('Trades without an id were given one made from their content.');
}

/** Trades of one instant go by their ids if those count up, else by the file, read from its older end. */
export function inTimeOrder(reports: TradeReport[]): TradeReport[] {
  const [first, last] = [reports[0], reports.at(-1)];
  if (!first || !last) return [];
  if (first.at > last.at) reports.reverse();
  const shapeOf = ({ tradeId }: TradeReport): string | undefined =>
    /^\d+$/.test(tradeId ?? '') ? '0' : tradeId?.replace(/@.*/, '').replace(/\d+/g, '0');
  const shape = shapeOf(first);
  const hasShape = (report: TradeReport): boolean => shapeOf(report) === shape;
  // Both take long, and only trades of one instant need them.
  let idsCountUp: boolean | undefined;
  let collator: Intl.Collator | undefined;
  const inOrder = (one: TradeReport, other: TradeReport): number => {
    if (one.at !== other.at) return one.at < other.at ? -1 : 1;
    idsCountUp ??= shape !== undefined && reports.every(hasShape);
    if (!idsCountUp) return 0;
    collator ??= new Intl.Collator('en', { numeric: true });
    return collator.compare(one.tradeId ?? '', other.tradeId ?? '');
  };
  // Numbers compare several times as fast as text.
  return reports
    .map((report) => ({ report, second: epochSeconds(report.at) }))
    .sort((one, other) => one.second - other.second || inOrder(one.report, other.report))
    .map(({ report }) => report);
}
