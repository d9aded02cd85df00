import {
  type Assessment,
  isStrategy,
  type ModelInputs,
  type ModelPrice,
  type Outright,
  type Product,
} from '#lib/contracts';
import {
  daysSinceEpoch,
  type Decimal,
  decimal,
  type Instant,
  present,
  roundUpToTick,
  sumOf,
} from '#lib/values';
import { type Leg, type Occasion, pricedLegs } from './occasion.js';
import { americanPrice, europeanPrice } from './option-model.js';

export interface Reference {
  price: string;
  method: Exclude<Assessment['method'], 'none'>;
  tradeIds?: string[];
  modelPrices?: ModelPrice[];
}

export interface ModelInputsSource {
  inEffect(option: Outright, at: Instant): ModelInputs | undefined;
}

/** Mistrade regulations 3.2.4. */
export const tradable = ({ product }: Occasion, price: Decimal): string =>
  roundUpToTick(product.tick, price).toString();

export const meanOf = (occasion: Occasion, prices: readonly string[]): string =>
  tradable(occasion, sumOf(prices).div(prices.length));

/** Futures go straight to the poll, and so did option strategies in 2004. */
export const hasModel = ({ product, instrument, rules }: Occasion): boolean =>
  product.kind === 'option' && !(isStrategy(instrument) && rules.figure('optionStrategiesGoStraightToPoll'));

/** Mistrade regulations 1.5.2: the theoretically fair price, if the inputs for it are there. */
export function modelReference(occasion: Occasion, source: ModelInputsSource): Reference | undefined {
  if (!hasModel(occasion)) return undefined;
  const { instrument } = occasion;
  if (isStrategy(instrument)) {
    const fromLegs = referenceFromLegs(occasion, (leg) => modelReference(leg, source));
    return fromLegs && { ...fromLegs, method: 'model' };
  }
  const inputs = source.inEffect(instrument, occasion.at);
  const modelled = inputs && modelPrice(occasion, instrument, inputs);
  return (
    modelled && {
      price: tradable(occasion, decimal(modelled.price)),
      method: 'model',
      modelPrices: [modelled],
    }
  );
}

/** A strategy's price as its legs' references give it, if every leg has one. */
export function referenceFromLegs(
  occasion: Occasion,
  referenceOf: (leg: Leg) => Reference | undefined,
): Reference | undefined {
  const { instrument } = occasion;
  if (!isStrategy(instrument) || (occasion.product.kind === 'option' && !hasModel(occasion)))
    return undefined;
  const references: Reference[] = [];
  let total = decimal(0);
  for (const leg of pricedLegs(occasion, instrument)) {
    const reference = referenceOf(leg);
    if (!reference) return undefined;
    references.push(reference);
    total = total.plus(decimal(reference.price).times(leg.ratio));
  }
  const modelPrices = references.flatMap((leg) => leg.modelPrices ?? []);
  return {
    price: tradable(occasion, instrument.strategy === 'strip' ? total.div(references.length) : total),
    method: 'legs',
    tradeIds: references.flatMap((leg) => leg.tradeIds ?? []),
    modelPrices: modelPrices.length > 0 ? modelPrices : undefined,
  };
}

/** Unless the product says, index options are European and all others American. */
const isEuropean = ({ exercise, mistradeRange }: Product): boolean =>
  exercise ? exercise === 'european' : 'table' in mistradeRange && mistradeRange.table === 'index';

export function modelPrice(
  { product, tradingDay }: Pick<Occasion, 'product' | 'tradingDay'>,
  option: Outright,
  inputs: ModelInputs,
): ModelPrice | undefined {
  const daysToExpiry = daysSinceEpoch(option.expiry) - daysSinceEpoch(tradingDay);
  const rate = Number(inputs.rate);
  const european = isEuropean(product);
  const price = (european ? europeanPrice : americanPrice)({
    right: present(option.right, "an option's right"),
    strike: Number(option.strike),
    underlyingPrice: Number(inputs.underlyingPrice),
    years: daysToExpiry / 365,
    volatility: Number(inputs.volatility),
    rate,
    carry: inputs.underlying === 'future' ? 0 : rate - Number(inputs.dividendYield ?? 0),
  });
  if (!Number.isFinite(price)) return undefined;
  // Cut to eight decimals, so that a float's last bits cannot push a price on a tick up to the next one.
  const text = decimal(price).toDecimalPlaces(8).toString();
  const model = european ? 'black-76' : 'american-binomial';
  return { instrument: option.id, model, inputs, daysToExpiry, price: text };
}
