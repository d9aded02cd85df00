import { And, LessThan, MoreThanOrEqual } from 'typeorm';
import type { FileCancel } from '#lib/trade-files';
import { addDays, type Day } from '#lib/values';
import {
  DAYS_TO_CANCEL,
  type ObservedTrade,
  type RegisteredTrade,
  type TradeRegister,
} from '../domain/index.js';
import { StoredTrades } from '../sources/stored-trades.js';
import { trades } from '../trades/trades.read-model.js';
import type { UploadContext } from './upload.js';

const withoutTag = (reference: string): string => reference.replace(/^(?:TradeReportID|TradeID|ExecID) /, '');

/** The trades that are there before an upload, read a day at a time. */
export class EarlierTrades {
  private stored: StoredTrades;
  private readonly days = new Map<Day, { all: RegisteredTrade[]; byName?: Map<string, RegisteredTrade[]> }>();

  constructor(private readonly context: UploadContext) {
    this.stored = new StoredTrades(context.database);
  }

  get register(): TradeRegister {
    return this.stored.register;
  }

  forget(): void {
    this.stored = new StoredTrades(this.context.database);
    this.days.clear();
  }

  async on(day: Day): Promise<RegisteredTrade[]> {
    return (await this.dayOf(day)).all;
  }

  /** Ids may count by day, so a reference means the latest trade of that name that fits. */
  async named(
    references: string[],
    { instrument, at }: Pick<FileCancel, 'instrument' | 'at'>,
    fits: (trade: ObservedTrade) => boolean,
  ): Promise<RegisteredTrade | undefined> {
    const { zone, now } = this.context;
    const lastDay = zone.dayOf(at ?? now);
    const isMeant = (record: RegisteredTrade): boolean =>
      record.trade.instrument === (instrument ?? record.trade.instrument) &&
      this.register.versionsOf(record).some(({ trade }) => fits(trade));
    for (let back = 0; back <= DAYS_TO_CANCEL; back++) {
      const day = await this.dayOf(addDays(lastDay, -back));
      const byName = (day.byName ??= byNames(day.all));
      const names = references.flatMap((reference) => [reference, withoutTag(reference)]);
      const [found, other] =
        names.map((name) => byName.get(name)?.filter(isMeant) ?? []).find((all) => all.length > 0) ?? [];
      // Without an instrument, an id that counts by instrument names no one trade.
      if (found)
        return other && other.trade.instrument !== found.trade.instrument ? undefined : (other ?? found);
    }
    const older = await this.stored.settle((register) =>
      references.flatMap((one) => register.get('', withoutTag(one)) ?? []),
    );
    return older.find(
      (record) => record.trade.imported && record.trade.tradingDay <= lastDay && isMeant(record),
    );
  }

  private async dayOf(day: Day) {
    let known = this.days.get(day);
    if (known) return known;
    const { zone, database } = this.context;
    const at = And(MoreThanOrEqual(zone.instantAt(day)), LessThan(zone.instantAt(addDays(day, 1))));
    const found = (await trades.find(database, { at, kind: 'regular' })).map(({ trade }) => trade);
    this.days.set(day, (known = { all: await this.stored.add(found) }));
    return known;
  }
}

/** Each FIX tag counts in a range of its own, so a trade from FIX is known by its tags' values and by no bare id. */
function byNames(records: RegisteredTrade[]): Map<string, RegisteredTrade[]> {
  const byName = new Map<string, RegisteredTrade[]>();
  for (const record of records) {
    const { tradeId, observed, imported } = record.trade;
    const { aliases = [], tradeId: own = tradeId } = observed ?? {};
    const names = aliases.length > 0 ? aliases : [own];
    if (observed ?? imported)
      for (const name of names) byName.set(name, [...(byName.get(name) ?? []), record]);
  }
  return byName;
}
