import { isStrategy, type Party, type Strategy, type StrategyKind, type TradeLeg } from '#lib/contracts';
import { decimal, present, roundUpToTick } from '#lib/values';
import type { Book } from '../book/book.js';
import { commonDivisor, magnitude, scaled, unscaled } from '../book/price-grid.js';
import type { EngineState } from '../state/engine-state.js';
import { termsOf } from '../trades/terms.js';
import { type Equation, nearestSolution, roundedQuotient } from './lattice.js';

/** A price to be found in `book`, near the given one if there is one. */
export interface Unknown {
  book: Book;
  near: string | undefined;
}

// A leg with no price to go by gives way first, and one held above zero gives way last.
const WEIGHT = { free: 1n, anchored: 1_000_000n, held: 1_000_000_000_000n };

/** How often a price below a tick is pushed up before the search gives up. */
const LIFTS_PER_PRICE = 4;

export const arePositive = (prices: bigint[]): boolean => prices.every((price) => price > 0n);

/** The last price, or failing that a price in the book. */
export function guidePrice({ prices, buy, sell }: Book): string | undefined {
  return (prices.last ?? buy.best?.price ?? sell.best?.price)?.text;
}

/**
 * Scaled prices that satisfy the equations, near their guides, and above zero where that is possible.
 * They lie on their price band's tick or, if nothing else adds up, on their grid's step.
 */
export function fitPrices(unknowns: Unknown[], equations: Equation[]): bigint[] | undefined {
  const guides = guidesOf(unknowns);
  const grids = unknowns.map(({ book }) => book.market.grid);
  let ticks = grids.map((grid, index) => grid.tickAt(guides[index] ?? 0n));
  for (;;) {
    const prices = fitOnTicks(unknowns, equations, ticks);
    if (!prices) break;
    // A price that has moved into another band must fit that band's tick too.
    const wider = grids.map((grid, index) => {
      const [price = 0n, tick = 1n] = [prices[index], ticks[index]];
      const needed = grid.tickAt(price);
      return price % needed === 0n ? tick : (tick * needed) / commonDivisor(tick, needed);
    });
    if (wider.every((tick, index) => tick === ticks[index])) {
      if (arePositive(prices)) return prices;
      break;
    }
    ticks = wider;
  }
  const steps = grids.map(({ step }) => step);
  return fitOnTicks(unknowns, equations, steps);
}

function guidesOf(unknowns: Unknown[]): bigint[] {
  const fallback = unknowns.find(({ near }) => near !== undefined)?.near ?? '0';
  return unknowns.map(({ near }) => scaled(near ?? fallback));
}

function fitOnTicks(unknowns: Unknown[], equations: Equation[], ticks: bigint[]): bigint[] | undefined {
  const timesTick = (value: bigint, index: number): bigint => value * (ticks[index] ?? 1n);
  const inTicks = equations.map(({ factors, total }) => ({ factors: factors.map(timesTick), total }));
  const targets = guidesOf(unknowns).map((guide, index) => roundedQuotient(guide, ticks[index] ?? 1n));
  const weights = unknowns.map(({ near }) => (near === undefined ? WEIGHT.free : WEIGHT.anchored));
  // Distance is measured in price, so a large tick weighs more.
  const fit = () => nearestSolution(inTicks, targets, weights.map(timesTick).map(timesTick));
  const nearest = fit();
  let counts = nearest;
  for (let lifts = 0; counts && lifts <= LIFTS_PER_PRICE * unknowns.length; lifts++) {
    if (arePositive(counts)) return counts.map(timesTick);
    const lowest = counts.reduce((one, other) => (other < one ? other : one));
    const low = counts.indexOf(lowest);
    targets[low] = weights[low] === WEIGHT.held ? 2n * (targets[low] ?? 1n) - lowest : 1n;
    weights[low] = WEIGHT.held;
    counts = fit();
  }
  return nearest?.map(timesTick);
}

const isHedge = (strategy: StrategyKind, { market }: Book): boolean =>
  strategy === 'volatility' && market.product.kind === 'future';

/** For a volatility strategy that names no price for its future. Before the future has any, a strike stands in. */
function hedgePrice(state: EngineState, { legs }: Strategy, future: Book): string {
  const [strike] = legs.flatMap((leg) => {
    const { instrument } = state.book(leg.instrument);
    return isStrategy(instrument) ? [] : (instrument.strike ?? []);
  });
  const price = guidePrice(future) ?? present(strike, "an option's strike");
  return roundUpToTick(future.market.product.tick, decimal(price)).toString();
}

/** A strip's price is the mean of its legs, and a volatility strategy's leaves out its future. */
function priceEquation(state: EngineState, { strategy, legs }: Strategy, price: string): Equation {
  return {
    factors: legs.map((leg) => (isHedge(strategy, state.book(leg.instrument)) ? 0n : BigInt(leg.ratio))),
    total: scaled(price) * BigInt(strategy === 'strip' ? legs.length : 1),
  };
}

/** A straddle or a strip, say, buys every leg, so its price cannot be zero or less. */
export function hasPossibleSign({ legs }: Strategy, price: string): boolean {
  const signs = new Set(legs.filter((leg) => leg.price === undefined).map(({ ratio }) => Math.sign(ratio)));
  return signs.size > 1 || signs.has(Math.sign(Number(price)));
}

/** What keeps prices above zero on the legs' grids from adding up to this price, if anything. */
export function splitFault(
  state: EngineState,
  strategy: Strategy,
  price: string,
): 'off-tick' | 'too-low' | undefined {
  const equation = priceEquation(state, strategy, price);
  const books = strategy.legs.map((leg) => state.book(leg.instrument));
  const moves = books.map(({ market }, index) => (equation.factors[index] ?? 0n) * market.grid.step);
  const least = moves.reduce(commonDivisor);
  if (equation.total % least !== 0n) return 'off-tick';
  if (moves.some((move) => move > 0n) && moves.some((move) => move < 0n)) return undefined;

  const lowest = moves.reduce((sum, move) => sum + move);
  if (equation.total / lowest < 1n) return 'too-low';
  // With a step for each leg, a leg that moves the sum by the least can take all the rest.
  if (moves.some((move) => magnitude(move) === least)) return undefined;
  return fitAboveZero(books.map(unguided), equation) ? undefined : 'too-low';
}

const unguided = (book: Book): Unknown => ({ book, near: undefined });

function fitAboveZero(unknowns: Unknown[], equation: Equation): bigint[] | undefined {
  const prices = fitPrices(unknowns, [equation]);
  return prices && arePositive(prices) ? prices : undefined;
}

function split(unknowns: Unknown[], equation: Equation): bigint[] {
  const nearest = fitPrices(unknowns, [equation]);
  if (!nearest) return fitOffTicks(unknowns, equation);
  if (arePositive(nearest)) return nearest;
  const free = unknowns.map(({ book }) => unguided(book));
  return fitAboveZero(free, equation) ?? fitOffTicks(free, equation);
}

export function legPrices(
  state: EngineState,
  strategy: Strategy,
  price: string,
  near?: (string | undefined)[],
): string[] {
  const unknowns = strategy.legs.map((leg, index) => {
    const book = state.book(leg.instrument);
    return { book, near: isHedge(strategy.strategy, book) ? undefined : (near?.[index] ?? guidePrice(book)) };
  });
  const prices = split(unknowns, priceEquation(state, strategy, price));
  return strategy.legs.map((leg, index) => {
    const book = state.book(leg.instrument);
    if (!isHedge(strategy.strategy, book)) return unscaled(prices[index] ?? 0n);
    return unscaled(scaled(leg.price ?? near?.[index] ?? hedgePrice(state, strategy, book)));
  });
}

/** For a reported or corrected price that no prices on the legs' ticks add up to. */
function fitOffTicks(unknowns: Unknown[], { factors, total }: Equation): bigint[] {
  const reachable = { factors, total: total - (total % factors.reduce(commonDivisor)) };
  const finest = unknowns.map(() => 1n);
  return present(fitOnTicks(unknowns, [reachable], finest), 'a split of a strategy price');
}

export function legsOf(
  state: EngineState,
  strategy: Strategy,
  deal: { price: string; quantity: number; buy: Party; sell: Party },
): TradeLeg[] {
  const prices = legPrices(state, strategy, deal.price);
  return strategy.legs.map(({ instrument, ratio }, index) => {
    const book = state.book(instrument);
    const { product, day } = book.market;
    return {
      instrument,
      product: product.id,
      ratio,
      price: present(prices[index], "a leg's price"),
      quantity: deal.quantity * Math.abs(ratio),
      lastPrice: book.prices.lastOn(day)?.text,
      ...termsOf(product, deal),
    };
  });
}
