import { addSeconds } from '#lib/values';
import { at } from '../../../support/commands.js';
import { randomFrom } from './random.js';

const MEMBERS = ['AAA', 'BBB', 'CCC'];
const NEXT_PHASES = {
  'pre-trading': ['opening'],
  opening: ['trading'],
  trading: ['closing-auction', 'closing-auction', 'post-trading', 'opening'],
  'closing-auction': ['post-trading', 'post-trading', 'trading'],
  'post-trading': ['closed', 'pre-trading'],
  closed: ['pre-trading', 'trading'],
};

/**
 * Commands of every kind for one product over several days, some of which the rules refuse.
 * `prices` gives each instrument the whole number around which it trades.
 */
export function randomCommands(seed, count, { product, prices, spread = 5 }) {
  const { between, chance, pick } = randomFrom(seed);
  const instruments = Object.keys(prices);
  const placed = [];
  let now = at(0);
  let phase = 'trading';
  const halts = [];

  const priceIn = (instrument) => String(prices[instrument] + between(-spread, spread));
  const quantity = () => (chance(0.3) ? 1 : between(1, 12));
  const selfMatch = () =>
    chance(0.4) && {
      smpId: pick(['k', 'k', 'l']),
      smpMode: pick([undefined, 'cancel-passive', 'cancel-aggressive', 'cancel-both', 'cancel-both']),
    };
  const whose = (orderId) => {
    const member = pick(MEMBERS);
    const instrument = pick(instruments);
    placed.push({ orderId, member, instrument });
    return { member, trader: pick(['T1', 'T2']), instrument, ...selfMatch() };
  };

  function order(orderId) {
    const fields = whose(orderId);
    const validity = pick([undefined, undefined, 'gtc', 'gtd']);
    return {
      type: 'placeOrder',
      orderId,
      ...fields,
      account: 'client',
      openClose: 'open',
      side: pick(['buy', 'sell']),
      quantity: quantity(),
      price: chance(0.8) ? priceIn(fields.instrument) : undefined,
      stopPrice: chance(0.15) ? priceIn(fields.instrument) : undefined,
      restriction: chance(0.22) ? pick(['ioc', 'ioc', 'fok', 'fok', 'closing-auction']) : undefined,
      validity,
      expiresOn: validity === 'gtd' ? addSeconds(now, between(-1, 2) * 86_400).slice(0, 10) : undefined,
    };
  }

  function quote(quoteId) {
    const fields = whose(quoteId);
    const bid = Number(priceIn(fields.instrument)) - 1;
    const side = (price) => (chance(0.9) ? { price: String(price), quantity: quantity() } : undefined);
    return { type: 'placeQuote', quoteId, ...fields, bid: side(bid), ask: side(bid + between(0, 4)) };
  }

  function change() {
    const { instrument, ...ids } = pick(placed.slice(-15));
    if (chance(0.5)) return { type: 'cancelOrder', ...ids };
    const price = chance(0.5) ? priceIn(instrument) : undefined;
    return { type: 'modifyOrder', ...ids, price, quantity: chance(0.7) ? quantity() : undefined };
  }

  function command(id) {
    if (chance(phase === 'trading' ? 0.015 : 0.15)) {
      phase = pick(NEXT_PHASES[phase]);
      return { type: 'setPhase', product, phase };
    }
    const reasoned = { reason: 'News.', actor: 'Ann' };
    if (halts.length > 0 && chance(0.12)) return { type: 'resumeTrading', ...halts.shift(), ...reasoned };
    if (chance(0.012)) {
      halts.push(chance(0.3) ? { product } : { instrument: pick(instruments) });
      return { type: 'haltTrading', ...halts.at(-1), ...reasoned };
    }
    if (placed.length > 0 && chance(0.2)) return change();
    return chance(0.1) ? quote(id) : order(id);
  }

  return Array.from({ length: count }, (_, index) => {
    now = addSeconds(now, chance(0.006) ? 86_400 : 1);
    return { ...command(`o${index}`), at: now };
  });
}
