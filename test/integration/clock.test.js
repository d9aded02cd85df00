import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { buy, sell } from '../support/commands.js';
import { Deployment, eventually, ROOT, SOUND } from '../support/instance.js';
import { clientsOf, failingChecks, place, trade } from '../support/trading.js';

const NODE_OPTIONS = `--import=${pathToFileURL(join(ROOT, 'test/support/stepping-clock.js'))}`;
const FOLLOWED = { NODE_OPTIONS, CLOCK_STEPS_LIKE_SLEEP: 'yes' };
const NAMES = ['AAA', 'BBB', 'analyst', 'supervisor'];
let deployment, server, clients;

const secondsAhead = (instant) => (Date.parse(instant) - Date.now()) / 1000;
const lastOf = async (list) => (await clients.supervisor.list(`/v1/${list}`)).at(-1);
const step = (which = server) => which.process.kill('SIGUSR2');
const expectAlarms = (names) => eventually(async () => expect(await failingChecks(server)).toEqual(names));

async function restart(variables) {
  await server.stop();
  server.variables = { ...deployment.variables, ...variables };
  await server.start();
}

/** A request, and after the wait that the rule asks for, the two orders. Gives the trade and its verdict. */
async function lawfulCross(name) {
  const request = { requestId: name, trader: 'AAA-T1', instrument: 'FDAX-A', quantity: 1 };
  expect((await clients.AAA.post('/v1/cross-requests', request)).status).toBe(201);
  await sleep(5100);
  await place(clients, sell(`s-${name}`, 'AAA', 1, '12500'), buy(`b-${name}`, 'AAA', 1, '12500'));
  const made = await lastOf('trades');
  await eventually(async () => expect((await lastOf('verdicts')).tradeId).toBe(made.tradeId));
  return { ...made, ...(await lastOf('verdicts')) };
}

describe('one process', () => {
  let today;
  const expectTrueTime = (cross) => {
    expect(cross).toMatchObject({ verdict: 'permitted', tradingDay: today });
    expect(secondsAhead(cross.at)).toBeLessThanOrEqual(0);
  };

  beforeAll(async () => {
    deployment = await Deployment.create();
    server = await deployment.startWithVenue([], { NODE_OPTIONS });
    clients = await clientsOf(deployment, server, ...NAMES);
    await trade(clients, 'first');
    today = (await lastOf('trades')).tradingDay;
  });
  afterAll(() => deployment.stop());

  test('a step of the system clock raises an alarm and is not followed, so there is nothing to set back', async () => {
    step();
    await expectAlarms(['clock']);
    expectTrueTime(await lawfulCross('stepped'));
    step();
    await expectAlarms([]);
    expect(await deployment.run('set-clock-back')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no service's time is ahead"),
    });
  });

  test('a time from the future stands still until the clock is set back, while the services run', async () => {
    await restart(FOLLOWED);
    step();
    await eventually(async () =>
      expect(secondsAhead((await clients.AAA.get('/v1/clock')).body.now)).toBeGreaterThan(80_000),
    );
    await trade(clients, 'ahead', 1, '12501');
    step();
    await expectAlarms(['matching clock']);
    const frozen = await lawfulCross('frozen');
    expect([frozen.reasons, frozen.tradingDay > today]).toEqual([['too-early'], true]);

    const journal = () => deployment.journal('matching');
    const before = await journal();
    expect(await deployment.run('set-clock-back', '--actor', 'alice')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`matching: set back from ${frozen.at}`),
    });
    const after = await journal();
    expect(after.slice(0, before.length)).toEqual(before);
    expect(after.flatMap(({ notes }) => JSON.parse(notes).clockSetBack ?? [])).toMatchObject([
      { from: frozen.at, actor: 'alice' },
    ]);

    await expectAlarms([]);
    const cross = await lawfulCross('back');
    expectTrueTime(cross);
    await eventually(async () =>
      expect(await lastOf('assessments')).toMatchObject({
        tradeId: cross.tradeId,
        referenceTradeIds: [frozen.tradeId],
      }),
    );
  });

  test('that holds after a restart, and when head and snapshots are made again from the journal', async () => {
    await server.stop();
    expect(await deployment.run('verify')).toMatchObject(SOUND);
    await deployment.sql('DELETE FROM matching.journal_head');
    expect(await deployment.run('rebuild', 'matching')).toMatchObject({ status: 0 });
    await server.start();
    expectTrueTime(await lawfulCross('restarted'));
  });
});

describe("with mistrades' clock two minutes ahead", () => {
  afterAll(() => deployment.stop());

  test('matching stamps an adjustment, and what follows it, with its own time', async () => {
    deployment = await Deployment.create();
    server = await deployment.startWithVenue(['--service', 'matching']);
    const [mistrades] = await Promise.all([
      deployment.start(['--service', 'mistrades'], { ...FOLLOWED, CLOCK_STEP_SECONDS: '120' }),
      deployment.start(['--service', 'pricing']),
    ]);
    clients = await clientsOf(deployment, server, ...NAMES);
    step(mistrades);
    await trade(clients, 'before');
    await trade(clients, 'wrong', 1, '12700');

    const { AAA, supervisor } = await clientsOf(deployment, mistrades, 'AAA', 'supervisor');
    const application = { caseId: 'c', trader: 'T1', reason: 'Typo', orderId: 'b-wrong' };
    await eventually(async () => expect((await AAA.post('/v1/mistrades', application)).status).toBe(201));
    expect((await supervisor.post('/v1/mistrades/c/decision')).body).toMatchObject({ outcome: 'upheld' });
    const [{ clock }] = await deployment.sql('SELECT clock FROM mistrades.journal_head');
    expect(secondsAhead(clock)).toBeGreaterThan(0);

    await eventually(async () => expect((await lastOf('trades')).kind).toBe('reversal'));
    await trade(clients, 'after');
    for (const { at } of await clients.supervisor.list('/v1/trades'))
      expect(secondsAhead(at)).toBeLessThanOrEqual(0);
  });
});
