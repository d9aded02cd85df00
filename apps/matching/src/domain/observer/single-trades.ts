import type { CommandOf, FactOf } from '#lib/contracts';
import type { Instant } from '#lib/values';

type Reported = Omit<CommandOf<'reportTrade'>, 'type' | 'at' | 'actor'>;

/** A trade that is told alone, with no orders, as the fact that it is. */
export function factOfTrade(
  { tradeId, instrument, price, quantity, buy, sell }: Reported,
  time: Instant,
): FactOf<'trade'> {
  const { member: buyer, orderId: buyOrderId, ...ofBuyer } = buy;
  const { member: seller, orderId: sellOrderId, ...ofSeller } = sell;
  const parties = { buyer, seller, buyOrderId, sellOrderId, buy: ofBuyer, sell: ofSeller };
  return { event: 'trade', time, instrument, tradeId, price, quantity, origin: 'reported', ...parties };
}
