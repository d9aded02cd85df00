import { keyOf } from '#lib/kernel';
import { present } from '#lib/values';
import type { Book } from '../book/book.js';
import { costTo } from '../book/book-side.js';
import type { Order } from '../book/order.js';
import { unscaled } from '../book/price-grid.js';
import { allocate, type Fill, pairUp } from '../matching/allocation.js';
import type { Entry } from '../matching/entry.js';
import { byId } from '../state/engine-state.js';
import { arePositive, fitPrices, guidePrice } from './leg-prices.js';
import { legRatios, type Offer, type PathSide } from './paths.js';

/** One lot of one side in a round of the path, with the orders that take it over all rounds. */
interface Lot {
  side: PathSide;
  steps: number;
  fills: Fill[];
}

/** One outright contract in a round of the path. */
interface Contract {
  leg: Book;
  buyer: Lot;
  seller: Lot;
}

/**
 * Books some rounds of a path as special outright trades, all in one match. Resting orders trade at their own
 * prices, and `ownFills` get what results; where that is between two ticks, some lots get one and some the other.
 * False if a leg would have to trade at zero or below: such a path is not formed.
 */
export function matchAlong(entry: Entry, { path, cost }: Offer, rounds: number, ownFills: Fill[]): boolean {
  const { own } = path;
  const others = path.others.toSorted((one, other) => byId(one.book, other.book));
  const ownTotal = costTo(own.orders.side, Math.round(cost * own.lots));
  const lots = lotsOf(own, ownFills, rounds, (index) => Math.floor((ownTotal + index) / own.lots));
  for (const side of others) {
    const level = present(side.orders.best, 'the best level of a side in a path');
    lots.push(...lotsOf(side, allocate(entry, level, rounds * side.lots), rounds, () => level.price.steps));
  }
  const contracts = contractsOf(entry, lots);
  const prices = pricesOf(contracts, lots);
  if (!arePositive(prices)) return false;

  const remaining = new Map<Order, number>();
  for (const { order, quantity } of lots.flatMap(({ fills }) => fills)) {
    remaining.set(order, (remaining.get(order) ?? order.remaining) - quantity);
  }
  const synthetic = [own, ...others].flatMap(({ book: { strategy } }) =>
    strategy ? [{ instrument: strategy.id, kind: strategy.strategy, legCount: strategy.legs.length }] : [],
  );

  let matchId: string | undefined;
  const deals = [...tradesOf(contracts, prices)];
  const setByOrders = deals.filter(({ leg, buyer, seller }) =>
    [buyer.instrument, seller.instrument].includes(leg.id),
  );
  for (const { leg, buyer, seller, price, quantity } of deals) {
    const trade = entry.draft(leg, buyer, seller, price, quantity);
    trade.matchId = matchId ??= trade.matchId;
    trade.synthetic = synthetic;
    if (!setByOrders.some((deal) => deal.leg === leg && deal.price === price)) trade.madeUpPrice = true;
    for (const [party, order] of [
      [trade.buy, buyer],
      [trade.sell, seller],
    ] as const) {
      party.remaining = remaining.get(order);
      if (order.instrument !== leg.id)
        Object.assign(party, { strategy: order.instrument, orderSide: order.side });
    }
    entry.record(leg, trade);
  }
  for (const { book } of [own, ...others]) entry.unsettle(book);
  return true;
}

function lotsOf(side: PathSide, fills: Fill[], rounds: number, stepsOf: (index: number) => number): Lot[] {
  const lots = Array.from({ length: side.lots }, (_, index): Lot => ({
    side,
    steps: stepsOf(index),
    fills: [],
  }));
  const room = lots.map((lot) => ({ lot, quantity: rounds }));
  for (const [{ lot }, { order }, quantity] of pairUp(room, fills)) lot.fills.push({ order, quantity });
  return lots;
}

/** Nearest expiry first. */
function contractsOf({ state }: Entry, lots: Lot[]): Contract[] {
  const legs = new Map<Book, { buyers: Lot[]; sellers: Lot[] }>();
  for (const lot of lots) {
    for (const { instrument, ratio } of legRatios(lot.side.book.instrument)) {
      const leg = state.book(instrument);
      const parties = legs.get(leg) ?? { buyers: [], sellers: [] };
      legs.set(leg, parties);
      const buys = ratio > 0 === (lot.side.orders.side === 'buy');
      (buys ? parties.buyers : parties.sellers).push(...Array<Lot>(Math.abs(ratio)).fill(lot));
    }
  }
  return [...legs]
    .sort(([one], [other]) => (keyOf(one.expiry, one.id) < keyOf(other.expiry, other.id) ? -1 : 1))
    .flatMap(([leg, { buyers, sellers }]) =>
      buyers.map((buyer, index) => ({
        leg,
        buyer,
        seller: present(sellers[index], 'a seller for each buyer'),
      })),
    );
}

/** One price for each leg where that adds up, else one for each contract, which always does. */
function pricesOf(contracts: Contract[], lots: Lot[]): bigint[] {
  const fit = (groups: Contract[][]): bigint[] | undefined => {
    const unknowns = groups.map(([first]) => {
      const { leg } = present(first, 'a contract');
      return { book: leg, near: guidePrice(leg) };
    });
    const equations = lots.map((lot) => ({
      factors: groups.map((group) =>
        BigInt(
          group.filter(({ buyer }) => buyer === lot).length -
            group.filter(({ seller }) => seller === lot).length,
        ),
      ),
      total: BigInt(costTo(lot.side.orders.side, lot.steps)) * lot.side.book.market.grid.step,
    }));
    const prices = fitPrices(unknowns, equations);
    return prices?.flatMap((price, index) => groups[index]?.map(() => price) ?? []);
  };
  const legs = [...new Set(contracts.map(({ leg }) => leg))];
  const prices =
    fit(legs.map((leg) => contracts.filter((contract) => contract.leg === leg))) ??
    fit(contracts.map((contract) => [contract]));
  return present(prices, 'prices for the legs of a path');
}

function tradesOf(contracts: Contract[], prices: bigint[]) {
  const trades = new Map<
    string,
    { leg: Book; buyer: Order; seller: Order; price: string; quantity: number }
  >();
  for (const [index, { leg, ...parties }] of contracts.entries()) {
    const price = unscaled(present(prices[index], "a contract's price"));
    for (const [{ order: buyer }, { order: seller }, quantity] of pairUp(
      parties.buyer.fills,
      parties.seller.fills,
    )) {
      const key = keyOf(leg.id, buyer.rank, seller.rank, price);
      trades.set(key, { leg, buyer, seller, price, quantity: quantity + (trades.get(key)?.quantity ?? 0) });
    }
  }
  return trades.values();
}
