import {
  type Instrument,
  isStrategy,
  type Outright,
  type Product,
  type Strategy,
  type Trade,
} from '#lib/contracts';
import type { Venue } from '#lib/kernel';
import type { Rules } from '#lib/rulebook';
import { type Day, type Instant, invariant, present } from '#lib/values';

/** An instrument at an instant, with the rules and terms in force then. */
export interface Occasion {
  venue: Venue;
  rules: Rules;
  product: Product;
  instrument: Instrument;
  at: Instant;
  tradingDay: Day;
  fastMarket: boolean;
  /** Last prices of a strategy's legs as matching knew them. Those of other products are known no other way. */
  legs?: readonly { instrument: string; lastPrice?: string; price?: string }[];
}

export function occasionOf(
  venue: Venue,
  trade: Pick<Trade, 'instrument' | 'at' | 'tradingDay' | 'fastMarket'> & Pick<Occasion, 'legs'>,
): Occasion {
  const { at, tradingDay, fastMarket = false, legs } = trade;
  const instrument = present(venue.instruments.get(trade.instrument), `instrument ${trade.instrument}`);
  const product = present(venue.product(instrument.product, at), `product ${instrument.product}`);
  return {
    venue,
    rules: venue.rulesAt(at, product.id),
    product,
    instrument,
    at,
    tradingDay,
    fastMarket,
    legs,
  };
}

export type Leg = Occasion & { instrument: Outright; ratio: number };

/** The legs that make up a strategy's price: a volatility strategy's future does not. */
export function pricedLegs(occasion: Occasion, strategy: Strategy): Leg[] {
  const { venue, at, tradingDay, fastMarket } = occasion;
  const legs = strategy.legs.map(({ instrument: id, ratio }) => {
    const leg = occasionOf(venue, { instrument: id, at, tradingDay });
    const { instrument } = leg;
    invariant(!isStrategy(instrument), 'a leg is an outright');
    return { ...leg, instrument, fastMarket, ratio };
  });
  return strategy.strategy === 'volatility' ? legs.filter(({ product }) => product.kind === 'option') : legs;
}
