import { surveillanceRules } from '#domain/surveillance';
import { eventSchema } from '#lib/contracts';
import { MemoryShelves, MemoryState } from '#lib/kernel';
import { addSeconds } from '#lib/values';
import { CASES } from '../../../bench/detectors/cases.js';
import { CONDUCT } from '../../../bench/detectors/conduct.js';
import { playConduct } from '../../../bench/detectors/planted-conduct.js';
import { playPlanted } from '../../../bench/detectors/planted-day.js';
import { RANDOM_VENUE, randomDay, seededRandom } from '../../../bench/detectors/random-day.js';
import { WatchedTable } from '../../support/shadow.js';
import { findings } from './support.js';

const day = { venue: RANDOM_VENUE, commands: randomDay(1, 6000) };
const shortDay = { ...day, commands: day.commands.slice(0, 800) };
const duringTheDay = CASES.filter(({ when }) => when !== 'close');
const days = CASES.filter(({ when }) => when === 'close').map((atClose, index) =>
  index === 0 ? playPlanted(day, [...duringTheDay, atClose], 1) : playPlanted(shortDay, [atClose], 1),
);
const twice = (planted) =>
  planted.times[1] > 1 ? { ...planted, times: Array(2).fill(Math.max(2, planted.times[0])) } : planted;
const conduct = CONDUCT.map(twice);
const quickly = (commandCount, cases) =>
  playConduct({ ...day, commands: day.commands.slice(0, commandCount) }, cases, 1, { waits: true });
const conductDay = quickly(
  4000,
  conduct.filter(({ when }) => !when),
);
days.push(conductDay, ...conduct.filter(({ when }) => when).map((atClose) => quickly(400, [atClose])));
const events = days.flatMap((played) => played.events);

test.each(
  [...CASES, ...conduct].map((planted) => [
    planted.detector,
    planted.fires ? 'fires' : 'is quiet',
    planted.name,
    planted,
  ]),
)('%s %s: %s', (_detector, _verb, _name, planted) => {
  const outcome = days.flatMap(({ outcomes }) => outcomes).find((played) => played.planted === planted);
  expect(outcome.fired).toBe(planted.fires);
});

test('innocent flow raises at most one high alert in 1,000 trades', () => {
  const innocent = playPlanted(day, [], 1);
  const trades = innocent.events.filter(({ type }) => type === 'TradeExecuted').length;
  expect(innocent.alerts.length).toBeGreaterThan(10);
  expect(innocent.alerts.filter(({ severity }) => severity === 'high').length).toBeLessThanOrEqual(
    trades / 1000,
  );
});

test('no detector throws, and no chance counterparty of a one-sided scheme is a suspect', () => {
  expect(events.filter(({ type }) => type === 'DetectorFailed')).toEqual([]);
  const oneSided = ['spoofing', 'front-running', 'momentum-ignition', 'quote-stuffing', 'marking-the-close'];
  for (const rule of oneSided)
    expect(new Set(findings(events, rule).map(({ members }) => members.length))).toEqual(new Set([1]));
});

test('every finding fits its schema, and its factors make up its score', () => {
  for (const finding of findings(events)) {
    const total = (field) => finding.factors.reduce((sum, factor) => sum + factor[field], 0);
    expect(eventSchema(finding.type).parse(finding)).toEqual(finding);
    expect([total('points'), total('outOf')]).toEqual([finding.findingScore ?? finding.score, 100]);
  }
});

/** Stores as the live service does: only what `set` marked, as JSON, and gives it back in another order. */
class StoredState extends MemoryState {
  #marked = [];
  #tables = new Map();

  constructor(stored = new Map()) {
    super();
    this.stored = stored;
    for (const [place, json] of [...stored].reverse()) {
      const [name, key] = JSON.parse(place);
      super.table(name).set(key, JSON.parse(json));
    }
  }

  table(name) {
    if (!this.#tables.has(name))
      this.#tables.set(name, new WatchedTable(super.table(name), (key) => this.#marked.push([name, key])));
    return this.#tables.get(name);
  }

  commit() {
    for (const [name, key] of this.#marked.splice(0)) {
      const value = this.table(name).get(key);
      if (value === undefined) this.stored.delete(JSON.stringify([name, key]));
      else this.stored.set(JSON.stringify([name, key]), JSON.stringify(value));
    }
  }
}

const market = playPlanted(shortDay, CASES, 1).events.filter(({ type }) =>
  surveillanceRules.follows.market.includes(type),
);

function reactTo(stream, restartsAfter) {
  const shelves = new MemoryShelves();
  const open = (one) => surveillanceRules.open('FUT', one, shelves, () => one);
  let state = new StoredState();
  let machine = open(state);
  const reactions = stream.flatMap((event) => {
    const drafts = machine.react(event).map((draft) => JSON.stringify(draft));
    state.commit();
    if (restartsAfter(event)) machine = open((state = new StoredState(state.stored)));
    return drafts;
  });
  return { reactions, stored: state.stored };
}

const firstOfEach = conduct.filter(
  ({ detector, fires }, index) => fires && conduct[index - 1]?.detector !== detector,
);
const conductMarket = quickly(900, firstOfEach).events.filter(({ type }) =>
  surveillanceRules.follows.market.includes(type),
);

test.each([
  ['trades between parties', market, 0.4],
  ['conduct in the book', conductMarket, 0.1],
])('a restart at any step changes nothing: %s', (_name, market, often) => {
  const random = seededRandom(7);
  const isPlanted = (event) => /^case-/.test(event.orderId ?? event.requestId ?? event.buy?.orderId);
  const restarted = reactTo(market, (event) => random.next() < (isPlanted(event) ? often : 0.002));
  expect(restarted.reactions.length).toBeGreaterThan(30);
  expect(restarted).toEqual(reactTo(market, () => false));
});

test('state follows the open windows, not the days gone by', () => {
  const sizeAfter = (dayCount) => {
    const later = (event, days) =>
      JSON.parse(JSON.stringify(event), (name, value) => {
        if (name === 'at' || name.endsWith('edAt')) return addSeconds(value, days * 86_400);
        if (name === 'tradingDay') return `2026-03-0${2 + days}`;
        return name === 'tradeId' ? `${value}/${days}` : value;
      });
    const tail = market.slice(-400);
    const stream = Array.from({ length: dayCount }, (_, days) =>
      tail.map((event) => later(event, days)),
    ).flat();
    const { stored } = reactTo(
      [...market.filter(({ type }) => type === 'VenueDefined'), ...stream],
      () => false,
    );
    // The second stage keeps some weeks, which a test of its own bounds.
    return [...stored.keys()].filter((key) => !/^\["(day-summaries|venue-alert|alerted-subjects)/.test(key))
      .length;
  };
  expect(sizeAfter(6)).toBe(sizeAfter(3));
});
