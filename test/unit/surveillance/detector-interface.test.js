import { matchingRules } from '#domain/matching';
import { surveillanceRulesWith } from '#domain/surveillance';
import { venueDefinition } from '#lib/contracts';
import { InMemoryExchange } from '#lib/kernel';
import { defineDetector } from '../../../apps/surveillance/src/domain/detectors/detector.js';
import { DETECTORS } from '../../../apps/surveillance/src/domain/detectors/index.js';
import { at, buy, sell, timed } from '../../support/commands.js';
import { ofType, VENUE } from '../../support/replay.js';
import { shadowed } from '../../support/shadow.js';
import { cross, findings, phase } from './support.js';

const own = (watch, more) => defineDetector({ name: 'mine', description: 'A test.', watch, ...more });

const finding = (summary, more) => ({
  rule: 'my-rule',
  subject: ['AAA'],
  members: ['AAA'],
  summary,
  factors: [{ name: 'all', points: 50, outOf: 100, detail: 'Half.' }],
  clause: 'House rule 1',
  evidence: {},
  ...more,
});

function runWith(detector, ...commands) {
  const events = [];
  const rules = [matchingRules, shadowed(surveillanceRulesWith([detector, ...DETECTORS]))];
  const exchange = new InMemoryExchange(rules, (event) => events.push(event));
  exchange.execute({ type: 'defineVenue', ...venueDefinition.parse(VENUE), at: at(-1) });
  for (const command of timed(...commands.flat())) exchange.execute(command);
  return events.filter(({ product }) => product === 'FDAX');
}

const told = (events) => findings(events, 'my-rule').map(({ summary }) => summary);
const cancel = (orderId, member) => ({ type: 'cancelOrder', orderId, member });

test("the book's depth follows entries, moves, fills and cancellations, and is never crossed by an incoming order", () => {
  const detector = own(({ market, report }) => {
    const show = () => {
      const book = market.book('FDAX-A');
      report(finding(['buy', 'sell'].map((side) => `${book.depth(side, 2)}@${book.best(side)}`).join(' ')));
    };
    return { OrderAccepted: show, OrderModified: show, OrderCancelled: show, trade: show };
  });
  const events = runWith(
    detector,
    buy('b1', 'AAA', 5, '12499'),
    sell('s1', 'BBB', 7, '12501'),
    sell('s2', 'BBB', 3, '12502'),
    sell('late', 'BBB', 90, '12500', { restriction: 'closing-auction' }),
    { type: 'modifyOrder', orderId: 'b1', member: 'AAA', price: '12500' },
    buy('b2', 'CCC', 9, '12501'),
    cancel('b1', 'AAA'),
  );
  expect(told(events)).toEqual([
    '5@12499 0@undefined',
    '5@12499 7@12501',
    '5@12499 10@12501',
    '5@12499 10@12501',
    '5@12500 10@12501',
    '5@12500 10@12501',
    '7@12501 3@12502',
    '2@12501 3@12502',
  ]);
});

test('a timer fires at its own time, once a later event shows that it has passed', () => {
  const detector = own(({ timers, report }) => ({
    OrderAccepted: ({ orderId }) => timers.set(orderId, 10),
    OrderCancelled: ({ orderId }) => timers.clear(orderId),
    timer: (orderId) => report(finding(`${orderId} still stands`)),
  }));
  const events = runWith(
    detector,
    buy('stays', 'AAA', 1, '12400'),
    buy('goes', 'AAA', 1, '12400'),
    cancel('goes', 'AAA'),
    phase(60, 'post-trading'),
  );
  expect(findings(events, 'my-rule')).toMatchObject([{ at: at(10), summary: 'stays still stands' }]);
});

test('a detector has parameters and memory of its own', () => {
  const parameters = { every: { default: 2, min: 1, max: 9, whole: true, description: 'How often.' } };
  const detector = own(
    ({ memory, parameters, report }) => {
      const [counts, lately] = [memory.today('counts'), memory.lapsing('lately')];
      return {
        OrderAccepted({ member }) {
          const count = (counts.get(member) ?? 0) + 1;
          if (count % parameters().every === 0) report(finding(`${count} after ${lately.get(member)}`));
          counts.set(member, count);
          lately.set(member, count, 5);
        },
      };
    },
    { parameters },
  );
  const orders = [0, 1, 2, 9, 86_400, 86_401].map((second) =>
    buy(`b${second}`, 'AAA', 1, '12400', { at: at(second) }),
  );
  expect(told(runWith(detector, orders))).toEqual(['2 after 1', '4 after undefined', '2 after 1']);
});

const onTrade = (act) => (context) => ({ trade: () => act(context) });

test.each([
  ['throws', onTrade(() => JSON.parse('{')), /JSON/],
  ['throws at the start', () => JSON.parse('{'), /JSON/],
  ['is asynchronous', onTrade(() => Promise.reject(new Error('late'))), /must not be asynchronous/],
  ['stores a Map', onTrade(({ memory }) => memory.today('x').set('k', { m: new Map() })), /"m" is not/],
  ['stores too much', onTrade(({ memory }) => memory.today('x').set('k', 'x'.repeat(70_000))), /at most/],
  ['sets a timer in the past', onTrade(({ timers }) => timers.set('k', -1)), /not -1/],
  ['reports nonsense', onTrade(({ report }) => report(finding('x', { members: 'AAA' }))), /members/],
])('one that %s is switched off once, and the others go on', (_name, watch, message) => {
  const events = runWith(own(watch), cross(0, 1), cross(2, 3));
  expect(ofType(events, 'DetectorFailed')).toMatchObject([
    { detector: 'mine', message: expect.stringMatching(message) },
  ]);
  expect(findings(events, 'cross-trade').flatMap(({ tradeIds }) => tradeIds)).toHaveLength(2);
});

test.each([
  [{ name: 'My rule' }, /name must be like/],
  [{ needs: ['luck'] }, /can only need/],
  [{ parameters: { size: { default: 0, min: 1, max: 2, description: 'x' } } }, /default of "size"/],
])('a definition with %j is refused', (more, message) => {
  expect(() => own(() => ({}), more)).toThrow(message);
});
