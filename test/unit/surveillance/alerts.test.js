import { eventSchema } from '#lib/contracts';
import { at, buy, sell } from '../../support/commands.js';
import { ofType } from '../../support/replay.js';
import { cross, findings, phase, refusals, reported, request, run } from './support.js';

const alertId = 'FDAX-A1';
const step = (type, expectedVersion, more) => ({ type, alertId, actor: 'ann', expectedVersion, ...more });
const close = (version, more) =>
  step('closeAlert', version, { outcome: 'explained', reason: 'Two clients.', ...more });
const escalate = (version) => step('escalateAlert', version, { reason: 'Again.' });
const reopen = (version) => step('reopenAlert', version, { reason: 'New facts.' });
const unrelated = { seller: { trader: 'AAA-T2' }, buyer: { quantity: 3 } };

describe('growth', () => {
  test('related findings extend one alert with what is new, and it ranks as its strongest', () => {
    const [raised, extended] = findings(run([cross(0, 1), cross(10, 30)]));
    expect(raised).toMatchObject({ type: 'AlertRaised', severity: 'high', parameterVersion: 0 });
    expect(raised.summary).toBe('AAA bought 10 FDAX-A at 12500 from itself, and there was no cross request.');
    expect(extended).toMatchObject({ type: 'AlertExtended', alertId, score: raised.score });
    expect(extended.findingScore).toBeLessThan(raised.score);
    expect(extended.evidence.trades.map(({ buy }) => buy.orderId)).toEqual(['b30']);
  });

  test("a deliberate cross is not buried in the member's incidental ones", () => {
    const events = run([cross(0, 100, unrelated), cross(200, 201, { price: '12499' })]);
    expect(ofType(events, 'AlertRaised').map(({ severity }) => severity)).toEqual(['low', 'high']);
  });

  test('a full alert is continued by another, and no breach is left out', () => {
    const events = run(Array.from({ length: 620 }, (_, second) => reported(second, 'AAA', 'AAA')));
    const raised = ofType(events, 'AlertRaised').filter(({ isRollUp }) => isRollUp);
    expect(raised.map(({ continues }) => continues)).toEqual([undefined, raised[0].alertId]);
    expect(new Set(findings(events).flatMap(({ tradeIds }) => tradeIds)).size).toBe(620);
  });

  test('each day has its own alert', () => {
    expect(ofType(run([cross(0, 1), cross(86_400, 86_401)]), 'AlertRaised')).toHaveLength(2);
  });

  test('a finding after the alert was closed raises a new one', () => {
    const events = run([cross(0, 1), close(1), cross(10, 11)]);
    expect(findings(events).at(-1)).toMatchObject({ type: 'AlertRaised', continues: alertId });
  });

  test('a cross request does not excuse one owner on both sides', () => {
    const events = run([request(0, 'AAA', 10), cross(10, 11, { owner: 'FUND' })]);
    expect(findings(events)).toMatchObject([{ rule: 'wash-trade', severity: 'high' }]);
  });

  test('unused requests rank higher as they repeat', () => {
    const requests = [0, 1, 2, 3, 4].map((second) => request(second, 'AAA', 10));
    const severities = findings(run([requests, { type: 'tick', at: at(700) }])).map(
      ({ severity }) => severity,
    );
    expect(severities).toEqual(['low', 'low', 'medium', 'medium', 'high']);
  });
});

describe('workflow', () => {
  test('every step is an event with its author and version', () => {
    const events = run([
      cross(0, 1),
      step('assignAlert', 1, { assignee: 'bob' }),
      step('commentOnAlert', undefined, { comment: 'Calling them.' }),
      step('groupAlert', 3, { investigationId: 'March' }),
      escalate(4),
      close(5, { actor: 'sue', asSupervisor: true }),
      step('reopenAlert', 6, { reason: 'New facts.' }),
    ]).filter(({ version }) => version);
    expect(events.map(({ type, actor, version }) => `${version} ${type} ${actor}`)).toEqual([
      '2 AlertAssigned ann',
      '3 AlertCommented ann',
      '4 AlertGrouped ann',
      '5 AlertEscalated ann',
      '6 AlertClosed sue',
      '7 AlertReopened ann',
    ]);
    for (const event of events) expect(eventSchema(event.type).parse(event)).toEqual(event);
  });

  test.each([
    ['two analysts on one version', [escalate(1), close(1, { actor: 'bob' })], ['version-conflict']],
    ['a retry', [close(1), close(1)], []],
    ['closing twice', [close(1), close(2)], ['already-closed']],
    ['escalating twice', [escalate(1), escalate(2)], ['already-escalated']],
    ['an analyst closes what was escalated', [escalate(1), close(2)], ['needs-supervisor']],
    [
      'an analyst reopens what a supervisor closed, and closes it',
      [close(1, { actor: 'sue', asSupervisor: true }), reopen(2), close(3, { outcome: 'false-alert' })],
      ['needs-supervisor'],
    ],
    ['an analyst reopens and closes their own', [close(1), reopen(2), close(3)], []],
    ['closing with a finding unseen', [cross(10, 11), close(1, { expectedFindings: 1 })], ['new-findings']],
    ['closing with every finding seen', [cross(10, 11), close(1, { expectedFindings: 2 })], []],
    [
      "taking a colleague's alert without meaning to",
      ['bob', 'ann'].map((assignee, index) => step('assignAlert', index + 1, { assignee, onlyIfFree: true })),
      ['already-assigned'],
    ],
    [
      'grouping it a second time without meaning to',
      ['May', 'June'].map((investigationId, index) =>
        step('groupAlert', index + 1, { investigationId, onlyIfFree: true }),
      ),
      ['already-grouped'],
    ],
    ['reopening an open alert', [step('reopenAlert', 1, { reason: 'Why not.' })], ['not-closed']],
    ['closing without a reason', [close(1, { reason: ' ' })], ['invalid-command']],
    ['an unknown alert', [close(1, { alertId: 'FDAX-A2' })], ['unknown-alert']],
  ])('%s', (_name, steps, codes) => {
    expect(refusals(run([cross(0, 1), ...steps]))).toEqual(codes);
  });

  test.each([
    [undefined, 2],
    ['c1', 1],
  ])('the same comment twice, with the id %s, is stored %d times', (commentId, count) => {
    const comment = step('commentOnAlert', undefined, { comment: 'No answer.', commentId });
    expect(ofType(run([cross(0, 1), comment, comment]), 'AlertCommented')).toHaveLength(count);
  });
});

describe('a tip', () => {
  const tip = (more) => ({
    type: 'raiseAlert',
    alertId: 'tip-1',
    rule: 'insider-dealing',
    severity: 'high',
    summary: 'A caller named AAA.',
    members: ['AAA'],
    product: 'FDAX',
    actor: 'ann',
    ...more,
  });

  test("is raised once, is worked on like any alert, and leaves the detectors' numbering alone", () => {
    const events = run([tip(), tip(), close(1, { alertId: 'tip-1' }), cross(10, 11)]);
    expect(findings(events)).toMatchObject([
      { alertId: 'tip-1', score: 85, tip: { by: 'ann' } },
      { alertId },
    ]);
    expect(ofType(events, 'AlertClosed')).toHaveLength(1);
  });

  test.each([
    [{ summary: 'Other words.', alertId: 'tip-1' }, 'id-reused'],
    [{ alertId: 'FDAX-A7' }, 'reserved-id'],
    [{ alertId: 'statistics' }, 'reserved-id'],
    [{ product: 'NONE' }, 'unknown-product'],
    [{ instrument: 'FSMI-A' }, 'unknown-instrument'],
    [{ members: ['aaa'] }, 'unknown-member'],
  ])('with %j is refused', (more, code) => {
    expect(refusals(run([tip(), tip({ alertId: 'tip-2', ...more })]))).toEqual([code]);
  });
});

describe('parameters', () => {
  const set = (detector, parameters, more) => ({
    type: 'setDetectorParameters',
    product: 'FDAX',
    detector,
    parameters,
    actor: 'sue',
    reason: 'Trial.',
    expectedVersion: 0,
    ...more,
  });

  test('they apply to one product, and alerts name their version', () => {
    const events = run([
      set('crossing-breach', { highFromScore: 101 }),
      cross(10, 11),
      cross(12, 13, { instrument: 'FSMI-A' }),
    ]);
    expect(ofType(events, 'DetectorParametersSet')).toMatchObject([
      { version: 1, actor: 'sue', reason: 'Trial.', parameters: { mediumFromScore: 45, highFromScore: 101 } },
    ]);
    expect(findings(events)).toMatchObject([
      { severity: 'medium', parameterVersion: 1 },
      { severity: 'high', parameterVersion: 0 },
    ]);
  });

  test.each([
    [set('crossing-breach', { enabled: false }), 'parameters.enabled: is not a known field'],
    [set('spoofing', { windowSeconds: 0 }), 'parameters.windowSeconds:'],
    [set('spoofing', { highFromScore: 10 }), 'must not be below mediumFromScore'],
    [set('spoofing', {}, { expectedVersion: 1 }), 'at version 0, not 1'],
    [set('spoofing', {}, { product: 'NONE' }), 'no product "NONE"'],
    [set('telepathy', {}), 'no detector "telepathy"'],
  ])('a bad change is refused with its cause (%#)', (command, message) => {
    expect(ofType(run([command]), 'CommandRejected')).toMatchObject([
      { message: expect.stringContaining(message) },
    ]);
  });

  test('the tally shows a detector that is off or lacks its data', () => {
    const events = run([
      cross(0, 1),
      set('round-trip', { enabled: false }),
      reported(5, 'AAA', 'BBB'),
      phase(9, 'post-trading'),
    ]);
    const [tally] = ofType(events, 'TradesExamined');
    expect(tally).toMatchObject({
      trades: 2,
      examined: { 'crossing-breach': 2, 'round-trip': 1, 'pre-arranged': 1, spoofing: 1 },
      missing: { owners: 2, 'entry-times': 1 },
    });
    expect(tally.examined['same-owner']).toBeUndefined();
  });
});

describe('conduct that the planted days do not show', () => {
  const showAndSell = [
    buy('big', 'AAA', 500, '12490'),
    buy('bid', 'BBB', 5, '12495'),
    sell('small', 'AAA', 5, '12495'),
  ];

  test.each([
    ['shrunk', { quantity: 1 }, 1],
    ['moved away', { price: '12400' }, 1],
    ['moved towards the market', { price: '12494' }, 0],
    ['trimmed', { quantity: 450 }, 0],
  ])('spoofing: the large order is %s', (_name, change, count) => {
    const events = run([showAndSell, { type: 'modifyOrder', orderId: 'big', member: 'AAA', ...change }]);
    expect(refusals(events)).toEqual([]);
    expect(findings(events, 'spoofing')).toHaveLength(count);
  });

  test('marking the close downwards, in the closing auction', () => {
    const events = run([
      cross(0, 1, { seller: { member: 'BBB' } }),
      phase(2, 'closing-auction'),
      ['CCC', 'DDD', 'EEE'].flatMap((member) => [
        buy(member, member, 10, '12400'),
        sell(`to-${member}`, 'FFF', 10, '12400'),
      ]),
      phase(900, 'post-trading'),
    ]);
    expect(findings(events)).toMatchObject([
      {
        rule: 'marking-the-close',
        members: ['FFF'],
        summary: expect.stringContaining('from 12500 to 12400'),
      },
    ]);
  });

  test('a made-up leg price is no price from which the close could be marked', () => {
    const inFSYN = (name) => ({ instrument: `FSYN-${name}` });
    const events = run([
      sell('s', 'AAA', 1, '98', inFSYN('B')),
      buy('b', 'BBB', 1, '98', inFSYN('B')),
      sell('ab', 'AAA', 1, '-5', inFSYN('AB')),
      sell('bc', 'BBB', 1, '8', inFSYN('BC')),
      sell('c', 'CCC', 1, '97', inFSYN('C')),
      buy('a', 'DDD', 1, '100', inFSYN('A')),
      { ...phase(20, 'closing-auction'), product: 'FSYN' },
      ['CCC', 'DDD', 'EEE'].flatMap((member) => [
        buy(member, member, 10, '98', inFSYN('B')),
        sell(`to-${member}`, 'FFF', 10, '98', inFSYN('B')),
      ]),
      { ...phase(900, 'post-trading'), product: 'FSYN' },
    ]);
    expect(ofType(events, 'TradeExecuted').filter(({ madeUpPrice }) => madeUpPrice)).toHaveLength(1);
    expect(findings(events)).toEqual([]);
  });

  test.each([
    ['while others trade', ['CCC', 'DDD'], 1],
    ['with nobody else there', [], 0],
  ])('four textbook meetings in a thin market, %s', (_name, [buyer, seller], count) => {
    const meetings = [0, 100, 200, 300].flatMap((second) => [
      ...(buyer ? [reported(second, buyer, seller)] : []),
      ...cross(second + 1, second + 2, { seller: { member: 'BBB' } }),
    ]);
    expect(findings(run(meetings), 'pre-arranged')).toHaveLength(count);
  });
});
