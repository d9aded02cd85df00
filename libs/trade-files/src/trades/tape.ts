import type { Reading } from '../options.js';
import { faultText, FileProblem, quoted, type RowFault } from '../problems.js';
import { nameInstruments } from './instrument-names.js';
import { Namesakes } from './namesakes.js';
import { countedTwice } from './overlaps.js';
import {
  dayOf,
  type Description,
  type FileCancel,
  type FileTrade,
  fuller,
  sameInstrument,
  sameMembers,
  sameParties,
  sameTerms,
  type TradeReport,
} from './report.js';
import { contentIdOf, giveContentIds, inTimeOrder, withUniqueIds } from './trade-ids.js';

/** Collects a file's reports into trades: repeats count once, two halves make a whole, and cancels take effect. */
export class Tape {
  private readonly all: TradeReport[] = [];
  private readonly cancelled = new Set<TradeReport>();
  /** Cancelled by their own rows, and by no other yet. */
  private readonly marked = new Set<TradeReport>();
  private readonly strayCancels: FileCancel[] = [];
  private readonly byId = new Namesakes();
  private readonly byMatch = new Namesakes();
  /** Made when a cancel first needs it. */
  private byTerms: Namesakes | undefined;
  /** For a trade with several reports, each source and side that has told of it. */
  private readonly views = new Map<TradeReport, Set<string>>();

  constructor(
    private readonly reading: Reading,
    private readonly faults: RowFault[],
    /** In FIX an id on the same terms is the same trade, whatever time its message bears. */
    private readonly trustsIds = false,
  ) {}

  /** Gives the earlier report, if this one only repeats it. */
  add(report: TradeReport): TradeReport | undefined {
    const known = this.reportedBefore(report);
    if (!known) {
      this.enter(report);
      return undefined;
    }
    const isOtherSide = report.side !== undefined && known.side !== undefined && report.side !== known.side;
    this.views.set(known, this.viewsOf(known).add(viewOf(report)));
    known.buy = fuller(known.buy, report.buy);
    known.sell = fuller(known.sell, report.sell);
    if (report.side !== known.side) known.side = undefined;
    this.reading.passOver(isOtherSide ? 'second sides of a trade' : 'repeats of a trade');
    this.register(known, report);
    return isOtherSide ? undefined : known;
  }

  /** A trade that its own row marks as cancelled. Other rows may still refer to it. */
  addCancelled(report: TradeReport): void {
    this.enter(report);
    this.cancelled.add(report);
    this.marked.add(report);
  }

  /** The trade that the first known reference names. Of several, the latest that fits the description. */
  named(references: string[], about: Description): TradeReport | undefined {
    for (const reference of references) {
      const fitting = this.byId.of(reference, about).filter((trade) => sameInstrument(trade, about));
      const trade = likeliest(fitting, about);
      if (!trade) continue;
      const isClear =
        sameTerms(trade, about) || fitting.every(({ instrument }) => instrument === trade.instrument);
      if (isClear) return trade;
      const message = `names ${quoted(reference)}, which trades in several instruments have, and does not say which`;
      throw new FileProblem('ambiguous', faultText({ row: about.row, message }));
    }
    return undefined;
  }

  /** The trades with the same instrument, price and quantity, for a cancel that names none. */
  onTermsOf(about: Description): TradeReport[] {
    if (!this.byTerms) {
      this.byTerms = new Namesakes();
      for (const trade of this.all) this.byTerms.add(termsKey(trade), trade);
    }
    return this.byTerms.of(termsKey(about), about).filter((trade) => sameTerms(trade, about));
  }

  stands(trade: TradeReport): boolean {
    return this.cancelled.size === 0 || !this.cancelled.has(trade);
  }

  awaitsReversal(trade: TradeReport): boolean {
    return this.marked.has(trade) && !this.stands(trade);
  }

  cancel(references: string[], about: Description): void {
    const original = this.named(references, about);
    if (original) {
      this.takeOut(original);
      return;
    }
    const fault = {
      row: about.row,
      message: `cancels ${quoted(references[0] ?? '')}, which is not in the file`,
    };
    this.faults.push(fault);
    this.cancelElsewhere(references, about, fault);
  }

  cancelElsewhere(references: string[], about: Description, fault?: RowFault): void {
    this.strayCancels.push({ ...cancelOf(references, about), fault });
  }

  /** Call it after `trades`, which names the instruments. */
  cancels(): FileCancel[] {
    const idsOf = (trade: TradeReport): string[] => [
      trade.writtenId ?? trade.tradeId ?? contentIdOf(trade),
      ...(trade.aliases ?? []),
    ];
    // The same id on the same terms may have been booked again in the same file.
    const standing = new Set(
      this.all.filter((trade) => this.cancelled.size > 0 && this.stands(trade)).map(rebookingKey),
    );
    const gone = [...this.cancelled].filter((trade) => !standing.has(rebookingKey(trade)));
    return [...gone.map((trade) => cancelOf(idsOf(trade), trade)), ...this.strayCancels];
  }

  takeOut(trade: TradeReport): void {
    if (this.stands(trade)) this.reading.passOver('cancelled trades');
    this.cancelled.add(trade);
    this.marked.delete(trade);
    this.reading.passOver('cancels');
  }

  /** The trade keeps its id and its time, so that it is judged against the market in which it was made. */
  correct(references: string[], correction: TradeReport): void {
    const original = this.named(references, correction) ?? this.inOtherInstrument(references);
    if (original) this.replace(original, correction);
    else {
      this.reading.note(
        'Corrections of trades that are not in the file were read as trades, unless an import has those.',
      );
      this.add(Object.assign(correction, { corrects: references }));
    }
  }

  replace(original: TradeReport, correction: TradeReport): void {
    const {
      instrument,
      series,
      marks,
      price,
      quantity,
      buy = original.buy,
      sell = original.sell,
    } = correction;
    const isMoved = !sameInstrument(original, correction);
    Object.assign(
      original,
      { price, quantity, buy, sell, corrects: original.corrects ?? [] },
      isMoved && { instrument, series, marks },
    );
    if (this.cancelled.delete(original)) this.reading.passOver('cancelled trades', -1);
    this.register(original, correction);
    this.reading.passOver('corrections, applied to their trades');
  }

  /** In time order, each with an id of its own. */
  trades(): FileTrade[] {
    const { all, reading, faults } = this;
    const stands = (trade: TradeReport): boolean => this.stands(trade);
    const twice = countedTwice(all, stands, reading);
    const distinct = twice.size > 0 ? all.filter((trade) => !twice.has(trade)) : all;
    nameInstruments(distinct, reading);
    const trades = inTimeOrder(
      this.byId.hasRepeats ? withUniqueIds(distinct, stands, reading, faults) : distinct.filter(stands),
    );
    giveContentIds(trades, reading);
    return trades.map(
      ({
        row,
        tradeId = '',
        at,
        instrument,
        product,
        price,
        quantity,
        buy,
        sell,
        aliases,
        writtenId,
        corrects,
      }) => ({
        row,
        tradeId,
        at,
        instrument,
        product,
        price,
        quantity,
        buy,
        sell,
        aliases,
        writtenId,
        corrects,
      }),
    );
  }

  private reportedBefore(report: TradeReport): TradeReport | undefined {
    const { tradeId, matchIds = [], fillIds = [] } = report;
    const namesakes = tradeId === undefined ? [] : this.byId.beside(tradeId, report);
    if (namesakes.length + matchIds.length === 0) return undefined;
    const couldBe = (known: TradeReport): boolean =>
      sameTerms(known, report) && dayOf(known) === dayOf(report) && sameMembers(known, report);
    const isNewView = (known: TradeReport): boolean => !this.viewsOf(known).has(viewOf(report));
    const repeats = (known: TradeReport): boolean =>
      sameParties(known, report) && (known.at === report.at || (this.trustsIds && this.stands(known)));

    const sameId = namesakes.find((known) => couldBe(known) && (isNewView(known) || repeats(known)));
    if (sameId || matchIds.length === 0) return sameId;

    const ofMatch = matchIds
      .flatMap((id) => this.byMatch.beside(`${id}\n${termsKey(report)}`, report))
      .filter(couldBe);
    return (
      ofMatch.find((known) => fillIds.some((id) => known.fillIds?.includes(id))) ??
      ofMatch.find(
        (known) => this.stands(known) && (isNewView(known) || (fillIds.length === 0 && repeats(known))),
      )
    );
  }

  /** A correction may be of the instrument itself. That can be told only if the id is no other trade's. */
  private inOtherInstrument(references: string[]): TradeReport | undefined {
    const [only, other] = this.byId.of(references[0] ?? '', {});
    return other ? undefined : only;
  }

  private viewsOf(trade: TradeReport): Set<string> {
    return this.views.get(trade) ?? new Set([viewOf(trade)]);
  }

  private enter(report: TradeReport): void {
    this.all.push(report);
    this.byTerms?.add(termsKey(report), report);
    this.register(report, report);
  }

  private register(trade: TradeReport, report: TradeReport): void {
    if (report.tradeId !== undefined) this.byId.add(report.tradeId, trade);
    for (const alias of report.aliases ?? []) this.byId.add(alias, trade);
    for (const id of report.matchIds ?? []) this.byMatch.add(`${id}\n${termsKey(report)}`, trade);
    if (trade !== report && report.fillIds)
      trade.fillIds = [...new Set([...(trade.fillIds ?? []), ...report.fillIds])].slice(-10);
  }
}

const cancelOf = (
  references: string[],
  { row, at, instrument, price, quantity, buy, sell }: Description,
): FileCancel => ({
  ...{ row, references, at, instrument, price, quantity },
  members: [buy?.member ?? [], sell?.member ?? []].flat(),
});

const rebookingKey = (trade: TradeReport): string =>
  `${trade.writtenId ?? trade.tradeId ?? contentIdOf(trade)}\n${trade.instrument ?? ''}\n${termsKey(trade)}`;

const viewOf = ({ source, side }: TradeReport): string => `${source ?? ''}\n${side ?? ''}`;

const termsKey = ({ price, quantity }: Description): string => `${price ?? ''} ${quantity ?? ''}`;

/** Of the last day before the cancel, one on its terms if there is one, and of those the latest. */
export function likeliest(trades: TradeReport[], about: Description): TradeReport | undefined {
  const inOrder = trades.toSorted((one, other) => Number(one.at > other.at) - Number(one.at < other.at));
  const earlier = inOrder.filter(({ at }) => about.at === undefined || at <= about.at);
  const last = earlier.at(-1) ?? inOrder[0];
  return earlier.findLast((trade) => last && dayOf(trade) === dayOf(last) && sameTerms(trade, about)) ?? last;
}
