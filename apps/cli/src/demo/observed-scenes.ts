import type { OrderFact, Side } from '#lib/contracts';
import { addSeconds } from '#lib/values';
import { OTHER_ENGINE } from './demo-venue.js';
import { decide } from './mistrade-scenes.js';
import type { TradingFloor } from './trading-floor.js';

const instrument = 'FVS-1';

/** Another engine tells of two minutes with an announced cross and a mistrade, and is instructed to annul that. */
export function otherEngine(floor: TradingFloor): void {
  const facts: OrderFact[] = [];
  const timeAt = (second: number) => addSeconds(floor.now, second - 120);
  function order(second: number, member: string, side: Side, quantity: number, price: string): string {
    const orderId = `V${facts.length + 1}`;
    const hand = { member, trader: `${member}-1`, account: 'own' as const };
    facts.push({ event: 'new', time: timeAt(second), instrument, orderId, ...hand, side, quantity, price });
    return orderId;
  }
  function match(second: number, buyer: string, seller: string, quantity: number, price: string): string {
    const buyOrderId = order(second, buyer, 'buy', quantity, price);
    const sellOrderId = order(second + 8, seller, 'sell', quantity, price);
    const deal = { tradeId: `V${facts.length + 1}`, price, quantity, buyOrderId, sellOrderId };
    facts.push({ event: 'trade', time: timeAt(second + 8), instrument, ...deal });
    return deal.tradeId;
  }

  match(0, 'ELM', 'HAZEL', 12, '18.4');
  const request = { requestId: 'V-R1', member: 'BIRCH', trader: 'BIRCH-1', quantity: 30 };
  facts.push({ event: 'cross-request', time: timeAt(20), instrument, ...request });
  match(30, 'BIRCH', 'BIRCH', 30, '18.45');
  match(60, 'FIR', 'GINKGO', 8, '18.45');
  const slip = match(90, 'ELM', 'CEDAR', 25, '14.8');
  facts.push({ event: 'phase', time: timeAt(119), product: 'FVS', phase: 'closed' });
  floor.send({ type: 'observe', source: OTHER_ENGINE, facts });

  const caseId = 'other-engine';
  floor.wait(20);
  floor.send({
    type: 'applyForMistrade',
    caseId,
    member: 'CEDAR',
    trader: 'CEDAR-1',
    tradeIds: [slip],
    reason: 'Two digits were swapped.',
  });
  decide(floor, caseId);
}
