import {
  type CommandOf,
  sideStream,
  type Instrument,
  isSame,
  isStrategy,
  productBehind,
  type Version,
} from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { addDays, type Instant, present } from '#lib/values';
import { scaled, unscaled } from '../book/price-grid.js';
import type { Recorder } from '../state/recorder.js';
import { legsOf } from '../strategies/leg-prices.js';
import { idOf, termsOf } from '../trades/terms.js';
import { changesOn } from '../trading-day/schedule.js';
import { piecesOf } from '../venue/pieces.js';
import { settingsFor } from '../venue/stream-settings.js';
import { type AdmittedTrade, admitImported } from './admission.js';

/** Records a trade at its own time and on the terms of that time, on its import's stream. No live market is read for it or changed by it. */
export function importTrade(recorder: Recorder, command: CommandOf<'importTrade'>): object | Refusal {
  const { state } = recorder;
  const admitted = admitImported(state, command);
  if (admitted instanceof Refusal) return admitted;
  const { stream, tradingDay, product, instrument } = admitted;
  const { importId, tradeId, tradedAt: at, quantity, buy, sell } = command;
  if (state.imports.openDays.get(stream)?.tradingDay !== tradingDay) endDay(recorder, stream);
  announce(recorder, admitted, at, command.actor);

  const deal = {
    price: unscaled(scaled(command.price)),
    quantity,
    buy: { ...buy, clearingChain: state.catalogue.clearingChainAt(buy.member, at) },
    sell: { ...sell, clearingChain: state.catalogue.clearingChainAt(sell.member, at) },
  };
  const tradeSequence = (state.imports.tradeCounts.get(stream) ?? 0) + 1;
  recorder.record({
    type: 'TradeExecuted',
    at,
    product: stream,
    tradeId,
    tradeSequence,
    matchId: idOf('M', stream, tradeSequence),
    entryId: idOf('E', stream, tradeSequence),
    entryTrades: 1,
    kind: 'regular',
    origin: 'reported',
    tradingDay,
    instrument: instrument.id,
    ...deal,
    ...termsOf(product, deal),
    // Today's prices serve only to split a strategy's price among its legs, never as a reference.
    legs: isStrategy(instrument)
      ? legsOf(state, instrument, deal).map((leg) => ({
          ...leg,
          ...termsOf(present(state.catalogue.productAt(leg.product, at), "a leg's product"), deal),
          lastPrice: undefined,
        }))
      : undefined,
    imported: { importId, at: recorder.at, booked: command.book === true },
  });
  return { tradeId };
}

/** Lets the checks run that wait for the end of a trading day. */
export function endImport(recorder: Recorder, { importId }: CommandOf<'endImport'>): object {
  const streams = [...recorder.state.imports.openDays.keys()].sort();
  for (const stream of streams) {
    if (stream === sideStream(productBehind(stream), importId)) endDay(recorder, stream);
  }
  return { importId };
}

/** Trading ended when the product's schedule says, or else at midnight. */
function endDay(recorder: Recorder, stream: string): void {
  const { catalogue, imports } = recorder.state;
  const { products, tradingDay } = imports.openDays.get(stream) ?? {};
  const product = products?.get(stream)?.value;
  if (!product || tradingDay === undefined) return;
  const changes = changesOn(catalogue, product, tradingDay);
  const lastSession = changes.findLastIndex(
    ({ phase }) => phase === 'trading' || phase === 'closing-auction',
  );
  const at = changes[lastSession + 1]?.at ?? catalogue.timeZone.instantAt(addDays(tradingDay, 1));
  recorder.record({ type: 'TradingEnded', at, product: stream, tradingDay });
}

/** A stream must be complete in itself. It gets a copy of the product under its own name, and each instrument as needed. */
function announce(
  recorder: Recorder,
  { stream, product, instrument }: AdmittedTrade,
  at: Instant,
  actor?: string,
): void {
  const { catalogue, imports } = recorder.state;
  const open = imports.openDays.get(stream);
  const legs = (isStrategy(instrument) ? instrument.legs : []).map((leg) =>
    present(catalogue.instruments.get(leg.instrument), 'a leg'),
  );
  const otherProducts = [...new Set(legs.map((leg) => leg.product))].filter((id) => id !== product.id);
  const products = [
    { ...product, id: stream },
    ...otherProducts.flatMap((id) => catalogue.productAt(id, at) ?? []),
  ];
  const told = Array.from(open?.products.values() ?? [], ({ value }) => value);
  const settings = settingsFor(catalogue.settingsAt(at), [...told, ...products]);
  // A feed's trades can come out of order, and what a stream is told holds only from its time on.
  const isNews = <Value>(value: Value, last: Version<Value> | undefined): boolean =>
    !last || at < last.since || !isSame(last.value, value);
  const ofStream = (one: Instrument): Instrument =>
    one.product === product.id ? { ...one, product: stream } : one;

  const pieces = piecesOf({
    settings: isNews(settings, open?.settings) ? settings : undefined,
    products: products.filter((one) => isNews(one, open?.products.get(one.id))),
    instruments: open?.instruments.has(instrument.id) ? [] : [...legs, instrument].map(ofStream),
  });
  for (const piece of pieces) recorder.record({ type: 'VenueDefined', at, product: stream, ...piece, actor });
}
