import type { FactOf } from '#lib/contracts';
import { keyOf, Refusal } from '#lib/kernel';
import { type FileTrade, quoted } from '#lib/trade-files';
import { groupBy } from '#lib/values';
import {
  isOfAnotherRange,
  type ObservedTrade,
  type RegisteredTrade,
  type Standing,
  standingOf,
  type TradeRegister,
} from '../domain/index.js';
import type { UploadContext } from './upload.js';

interface Row {
  trade: FileTrade;
  fact: FactOf<'trade'>;
}

const MADE_UP_ID = /^[\da-f]{16}(?:-\d+)?$/;

const idOf = ({ tradeId, observed }: ObservedTrade): string => observed?.tradeId ?? tradeId;
const hasOwnId = (trade: ObservedTrade): boolean =>
  (!trade.observed || trade.observed.tradeId !== undefined) && !MADE_UP_ID.test(idOf(trade));
const isWithoutId = ({ trade }: Row): boolean => MADE_UP_ID.test(trade.tradeId);
const dealOf = ({ price, quantity }: { price: string; quantity: number }): string =>
  keyOf(Number(price), quantity);

/** For the rows of one day of a trade file: the recorded trade that each is, or why that is in doubt. */
export function counterpartsOf(
  rows: readonly Row[],
  recorded: readonly RegisteredTrade[],
  register: TradeRegister,
  { source, venue, zone }: UploadContext,
): Map<Row, Standing | Refusal> {
  const found = new Map<Row, Standing | Refusal>();
  const left = new Set(recorded);
  const named = groupBy(recorded, ({ trade }) => keyOf(trade.instrument, idOf(trade)));
  for (const row of rows) {
    const { trade, fact } = row;
    const namesakes = [...new Set([trade.tradeId, trade.writtenId ?? trade.tradeId])]
      .flatMap((id) => named.get(keyOf(fact.instrument, id)) ?? [])
      .map((record) => ({ record, ...standingOf(register, fact, record) }));
    const meant =
      namesakes.find(({ isKnown }) => isKnown) ??
      namesakes.findLast((one) => !isOfAnotherRange(one, source, venue.sources));
    if (!meant) continue;
    found.set(row, meant);
    left.delete(meant.record);
  }
  const sharesIds = found.size > 0;

  /** Gives each row that is left the first trade of its group that fits, and no trade to two rows. */
  function pair(
    groupOf: (deal: { instrument: string; at: string; price: string; quantity: number }) => string,
    fits: (row: Row, standing: Standing) => boolean,
    doubt?: (tradeId: string) => string,
  ): void {
    const groups = groupBy([...left], ({ trade }) => groupOf(trade));
    for (const row of groups.size > 0 ? rows : []) {
      const others = found.has(row) ? [] : groups.get(groupOf({ ...row.fact, at: row.fact.time }));
      const record = others?.find((one) => left.has(one) && fits(row, standingOf(register, row.fact, one)));
      if (!record) continue;
      left.delete(record);
      const refusal = doubt && new Refusal('told-otherwise', doubt(quoted(record.trade.tradeId)));
      found.set(row, refusal ?? standingOf(register, row.fact, record));
    }
  }
  const byInstant = ({ instrument, at }: { instrument: string; at: string }): string => keyOf(instrument, at);

  pair(byInstant, (row, { isKnown, first }) => isKnown && (isWithoutId(row) || !hasOwnId(first)));

  // An id made from the content changes with it. Such a row is the mended form of a trade that the file no longer has.
  // But two parts of a day may meet at an instant, whose trades are then alike by chance.
  const [start, end] = found.size > 0 ? [] : [rows[0]?.trade.at, rows.at(-1)?.trade.at];
  const isAtSeam = ({ trade }: Row): boolean => start !== end && (trade.at === start || trade.at === end);
  pair(
    byInstant,
    (row, { first, differences }) =>
      isWithoutId(row) &&
      !isAtSeam(row) &&
      Boolean(first.imported) &&
      !hasOwnId(first) &&
      differences.length === 1,
  );

  // A file that shares no id with an order log or a feed may have other ids for the same trades.
  pair(
    byInstant,
    (_, { isKnown, first }) => !sharesIds && isKnown && first.origin !== 'reported',
    (tradeId) =>
      `The trade ${tradeId} has the same time and terms. If it is the same, --column tradeId= passes it over; if not, send both.`,
  );

  // The reader of stored format 1 could take a product for the instrument, or miss a column of times.
  const isOfFormat1 = ({ trade, reversedIn }: RegisteredTrade): boolean =>
    trade.imported !== undefined && !trade.observed && reversedIn === undefined;
  for (const record of left) if (!isOfFormat1(record)) left.delete(record);
  pair(
    dealOf,
    ({ fact }, { first, differences }) =>
      differences.every(({ field }) => field !== 'buyer' && field !== 'seller') &&
      (first.instrument === fact.instrument
        ? first.at !== fact.time && first.at === zone.instantAt(first.tradingDay)
        : first.at === fact.time),
    (tradeId) =>
      `An earlier release imported this row as the trade ${tradeId}, with another instrument or time. Cancel that first.`,
  );
  return found;
}
