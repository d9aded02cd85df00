import type { Side, Trade } from '#lib/contracts';
import { type Decimal, decimal } from '#lib/values';

/** Trading conditions (2025) 2.9.4a (3). A gain is negative. */
export function lossOf({ price, multiplier, quantity }: Trade, side: Side, referencePrice: string): Decimal {
  const worse = side === 'buy' ? decimal(price).minus(referencePrice) : decimal(referencePrice).minus(price);
  return worse.times(multiplier).times(quantity);
}
