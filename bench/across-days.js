// node bench/across-days.js [SEED]: recall and false alerts of the rules across days, on made-up months.
import { matchingRules } from '#domain/matching';
import { surveillanceRules } from '#domain/surveillance';
import { NO_EXPIRY, venueDefinition } from '#lib/contracts';
import { InMemoryExchange, Refusal } from '#lib/kernel';
import { addSeconds, parseInstant } from '#lib/values';
import { seededRandom } from './detectors/random-day.js';

const [DAYS, DAY, SESSION, MONTHS] = [25, 86_400, 28_000, 20];
const START = parseInstant('2026-03-02T08:00:00Z');
const MEMBERS = Array.from({ length: 40 }, (_, index) => `M${index + 1}`);
const random = seededRandom(Number(process.argv[2] ?? 1));
const normal = () => Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next());
const pick = (items) => items[random.whole(0, items.length - 1)];

/** Members' sizes follow Zipf's law. Each day their activity varies about threefold, and they lean to one side. */
function month(tradesPerDay) {
  const news = {
    day: random.whole(12, DAYS - 2),
    second: random.between(0, SESSION),
    jump: pick([-1, 1]) * random.between(0.05, 0.15),
  };
  const [trades, closes] = [[], []];
  let price = 100;
  for (let day = 0; day < DAYS; day++) {
    const weights = MEMBERS.map((_, rank) => Math.exp(normal()) / (rank + 1));
    const sides = [1, 2].map(() => weights.map((weight) => weight * Math.exp(0.5 * normal())));
    const draw = (side) => {
      let left = random.next() * side.reduce((sum, weight) => sum + weight);
      return MEMBERS.find((_, index) => (left -= side[index]) < 0) ?? MEMBERS[0];
    };
    const seconds = Array.from({ length: Math.ceil(tradesPerDay * Math.exp(0.4 * normal())) }, () =>
      random.between(0, SESSION),
    );
    for (const second of seconds.sort((one, other) => one - other)) {
      price *= 1 + (0.01 * normal()) / Math.sqrt(seconds.length);
      const factor = day * DAY + second >= news.day * DAY + news.second ? 1 + news.jump : 1;
      const quantity = Math.ceil(10 * Math.exp(1.2 * normal()));
      trades.push({
        day,
        second,
        price: (closes[day] = price * factor),
        quantity,
        buyer: draw(sides[0]),
        seller: draw(sides[1]),
      });
    }
  }
  return { trades, closes, news, dayVolume: trades.reduce((sum, { quantity }) => sum + quantity, 0) / DAYS };
}

const small = () => pick(MEMBERS.slice(10, 25));
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const spread = (day, until, closes, count, total, sides) =>
  times(count, () => ({
    day,
    second: random.between(0, until),
    price: closes[day - 1],
    quantity: Math.ceil(total / count),
    ...sides(),
  }));

/** Each gives its culprit and trades. */
const CASES = {
  'slow-round-trip'({ closes, dayVolume }) {
    const [one, other, first] = [small(), pick(MEMBERS.slice(25)), random.whole(0, 8)];
    const [quantity, gap] = [Math.ceil(dayVolume * random.between(0.03, 0.3)), random.whole(1, 2)];
    const legs = times(2 * random.whole(2, 4), (leg) => {
      const [buyer, seller] = leg % 2 ? [other, one] : [one, other];
      const price = closes[first + (leg - (leg % 2)) * gap] * (leg % 2 ? 1.003 : 0.997);
      return { day: first + leg * gap, second: random.between(0, SESSION), price, quantity, buyer, seller };
    });
    return [one, legs];
  },
  'repeated-close'({ closes }) {
    const [buyer, first, gap] = [small(), random.whole(0, 4), random.whole(1, 2)];
    const mark = (day) => ({
      day,
      second: SESSION + 1,
      price: closes[day] * 1.002,
      quantity: 1,
      buyer,
      seller: pick(MEMBERS.slice(0, 10)),
    });
    return [buyer, times(random.whole(5, 10), (index) => mark(first + index * gap))];
  },
  'behaviour-change'({ closes, dayVolume }) {
    const buyer = small();
    const sides = () => ({ buyer, seller: pick(MEMBERS.slice(0, 10)) });
    return [
      buyer,
      spread(random.whole(12, DAYS - 1), SESSION, closes, 20, dayVolume * random.between(1, 4), sides),
    ];
  },
  'before-announcement'({ closes, dayVolume, news }) {
    const insider = small();
    const [own, others] = news.jump > 0 ? ['buyer', 'seller'] : ['seller', 'buyer'];
    const sides = () => ({ [own]: insider, [others]: pick(MEMBERS.slice(0, 10)) });
    return [insider, spread(news.day - 1, SESSION, closes, 10, dayVolume * random.between(0.3, 1), sides)];
  },
};

const terms = {
  kind: 'future',
  currency: 'EUR',
  multiplier: '1',
  tick: '0.01',
  allocation: 'time',
  feePerContract: '0',
};
const venue = venueDefinition.parse({
  timeZone: 'UTC',
  rulebook: 'eurex-2025',
  members: MEMBERS.map((id) => ({ id, clearing: 'direct' })),
  products: [{ id: 'X', ...terms, mistradeRange: { percent: '50' } }],
  instruments: [{ id: 'X', product: 'X', expiry: NO_EXPIRY }],
});

function alertsOn(trades, news) {
  const alerts = new Map();
  const exchange = new InMemoryExchange([matchingRules, surveillanceRules], (event) => {
    if (/^Alert(Raised|Extended)/.test(event.type) && event.products && !event.isRollUp)
      alerts.set(event.alertId, event);
  });
  const instantOf = ({ day, second }) => addSeconds(START, day * DAY + second);
  const reports = trades.map(({ price, quantity, buyer, seller, ...when }, index) => ({
    ...{
      type: 'reportTrade',
      at: instantOf(when),
      tradeId: `t${index}`,
      instrument: 'X',
      price: price.toFixed(2),
      quantity,
    },
    ...{ buy: { member: buyer }, sell: { member: seller } },
  }));
  for (const command of [
    { type: 'defineVenue', ...venue, at: START },
    {
      type: 'noteAnnouncement',
      at: START,
      product: 'X',
      announcedAt: instantOf(news),
      headline: 'News',
      actor: 'bench',
    },
    ...reports.sort((one, other) => Number(one.at > other.at) - Number(one.at < other.at)),
  ]) {
    const answer = exchange.execute(command);
    if (answer instanceof Refusal) throw new Error(answer.message);
  }
  exchange.advance(addSeconds(START, (DAYS + 1) * DAY));
  return [...alerts.values()];
}

const rows = {};
const rowOf = (detector) =>
  (rows[detector] ??= { planted: 0, found: 0, mediumOrHigh: 0, falseLow: 0, falseMedium: 0, falseHigh: 0 });
let tradeCount = 0;
for (let count = 0; count < MONTHS; count++) {
  const clean = month([10, 30, 100, 300][count % 4]);
  tradeCount += clean.trades.length;
  for (const { detector, severity } of alertsOn(clean.trades, clean.news))
    rowOf(detector)[{ low: 'falseLow', medium: 'falseMedium', high: 'falseHigh' }[severity]]++;
  for (const [detector, plant] of Object.entries(CASES)) {
    const [culprit, planted] = plant(clean);
    const own = alertsOn([...clean.trades, ...planted], clean.news).filter(
      (alert) => alert.detector === detector && alert.members.includes(culprit),
    );
    const row = rowOf(detector);
    row.planted++;
    row.found += Number(own.length > 0);
    row.mediumOrHigh += Number(own.some(({ severity }) => severity !== 'low'));
  }
}
console.log(`${MONTHS} months of ${DAYS} days, ${tradeCount} trades, and one announcement in each`);
console.table(rows);
