import { explain, mistradesRules } from '#domain/mistrades';
import { MemoryShelves, MemoryState } from '#lib/kernel';
import { at, buy, sell } from '../../support/commands.js';
import { apply, byDiscretion, decide, minutes, run, trade } from '../../support/mistrades.js';

// A replay lets every service catch up after each command. Live, a command can overtake the events before it.

function service(commands, options) {
  const [state, shelves] = [new MemoryState(), new MemoryShelves()];
  const machine = () => mistradesRules.open('FDAX', state, shelves);
  const pending = run(commands, options).events.filter(
    ({ type, product }) => product === 'FDAX' && mistradesRules.follows.assessments.includes(type),
  );
  return {
    /** Delivers all but the last `held` events. */
    deliver: (held = 0) =>
      pending.splice(0, pending.length - held).flatMap((event) => machine().react(event)),
    send: (command) => machine().decide({ at: at(60), ...command }),
    explain: () => explain(() => state, shelves, { caseId: 'c1', now: at(60) }),
  };
}

test('an application waits until the whole entry has been seen', () => {
  const mistrades = service([
    trade('t0', '12500'),
    buy('b1', 'BBB', 1, '12480'),
    buy('b2', 'CCC', 1, '12400'),
    sell('x', 'AAA', 2, '12400'),
  ]);
  mistrades.deliver(2);
  expect(mistrades.send(apply({ orderId: 'x' }))).toMatchObject({ code: 'no-trades', kind: 'not-seen-yet' });
  mistrades.deliver(1);
  expect(mistrades.send(apply({ orderId: 'x' }))).toMatchObject({
    code: 'trades-arriving',
    kind: 'not-seen-yet',
  });
  mistrades.deliver();
  expect(mistrades.send(apply({ orderId: 'x' })).result.recommendation.outcome).toBe('upheld');
});

test("a 2004 reassessment already on its way does not overwrite a supervisor's reference", () => {
  const trades = [trade('t0', '12500'), trade('t1', '12440', { seller: 'AAA' }), trade('t2', '12440')];
  const mistrades = service(trades, { rulebook: 'eurex-2004' });
  mistrades.deliver(2);
  mistrades.send(apply({ tradeIds: ['t1'] }));
  mistrades.send(byDiscretion({ price: '12600' }));
  expect(mistrades.deliver()).toEqual([]);
  expect(mistrades.explain().trades).toMatchObject([
    { assessment: { referencePrice: '12600' }, loss: '4000.00' },
  ]);
  expect(mistrades.send(decide()).result.outcome).toBe('upheld');
});

test.each([
  [at(1), 'upheld'],
  [at(0), 'rejected'],
])(
  'an application that first came at %s, for a trade made a second in, is %s an hour later',
  (firstReceivedAt, outcome) => {
    const mistrades = service([trade('t0', '12500'), trade('t1', '12400', { seller: 'AAA' })], {
      rulebook: 'eurex-2005',
    });
    mistrades.deliver();
    const { result } = mistrades.send(apply({ tradeIds: ['t1'], at: minutes(60), firstReceivedAt }));
    expect(result.recommendation.outcome).toBe(outcome);
    expect(mistrades.explain().firstReceivedAt).toBe(firstReceivedAt);
  },
);
