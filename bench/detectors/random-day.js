import { addSeconds, parseInstant } from '#lib/values';

/** Mulberry32, with the draws that the days and cases need. */
export function seededRandom(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const between = (least, most) => least + next() * (most - least);
  const whole = (least, most) => Math.floor(between(least, most + 1));
  return { next, between, whole, exponential: (mean) => -mean * Math.log(1 - next()) };
}

const MEMBERS = Array.from({ length: 60 }, (_, index) => `M${index + 1}`);

export const RANDOM_VENUE = {
  timeZone: 'Europe/Berlin',
  members: MEMBERS.map((id) => ({ id, clearing: 'general' })),
  products: [
    {
      id: 'FUT',
      kind: 'future',
      currency: 'EUR',
      multiplier: '10',
      tick: '0.01',
      allocation: 'time',
      feePerContract: '0.10',
      marketOrderRange: '0.50',
      mistradeRange: { marginParameter: '10' },
    },
  ],
  instruments: [{ id: 'FUT-A', product: 'FUT', expiry: '2026-12-18' }],
};

/** The seconds between commands, and how many ticks the orders scatter over. */
export const PACES = [
  { seconds: 0.4, scatter: 1 },
  { seconds: 0.8, scatter: 3 },
  { seconds: 0.25, scatter: 0.5 },
];

/** Innocent order flow: a few large members and many small ones, mostly small orders, and a wandering price. */
export function randomDay(seed, length, { seconds, scatter } = PACES[0]) {
  const random = seededRandom(seed);
  const commands = [];
  const open = [];
  let at = parseInstant('2026-03-02T09:00:00+01:00');
  let midTicks = 5000;
  for (let number = 0; number < length; number++) {
    at = addSeconds(at, random.exponential(seconds));
    midTicks += scatter * random.between(-0.3, 0.3);
    if (open.length > 50 && random.next() < 0.25) {
      const [{ orderId, member }] = open.splice(-1 - Math.floor(open.length * random.next() ** 4), 1);
      commands.push({ type: 'cancelOrder', at, orderId, member });
      continue;
    }
    const member = MEMBERS[Math.floor(MEMBERS.length * random.next() ** 1.8)];
    const direction = random.next() < 0.5 ? 1 : -1;
    const desk = random.whole(1, 8);
    const order = {
      type: 'placeOrder',
      at,
      orderId: String(number),
      member,
      trader: `${member}-T${desk}`,
      account: desk <= 2 ? 'own' : 'client',
      openClose: 'open',
      instrument: 'FUT-A',
      side: direction > 0 ? 'buy' : 'sell',
      quantity: Math.floor(Math.exp(random.exponential(0.9))) % 500 || 1,
      price: (Math.round(midTicks + scatter * direction * (3 - random.exponential(4))) / 100).toFixed(2),
    };
    commands.push(order);
    open.push(order);
  }
  return commands;
}
