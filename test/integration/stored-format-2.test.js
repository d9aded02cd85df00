import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buy } from '../support/commands.js';
import { Deployment, eventually, ROOT, SOUND } from '../support/instance.js';
import { clientsOf, place } from '../support/trading.js';

/** make-format-2.js says what it holds. */
const FIXTURE = join(ROOT, 'test/fixtures/format-2');

let deployment, clients;

beforeAll(async () => {
  deployment = await Deployment.create({ variables: { FAIRTAPE_HOT_DAYS: 'off' } });
  expect(
    await deployment.run('restore', join(FIXTURE, 'backup'), '--sealed-from', join(FIXTURE, 'sealed')),
  ).toMatchObject({ status: 0, stderr: '' });
  clients = await clientsOf(deployment, await deployment.start(), 'AAA', 'supervisor', 'operator');
});
afterAll(() => deployment.stop());

test('format 2 answers all that it answered when it was written, from its tables and its sealed files', async () => {
  const answers = JSON.parse(readFileSync(join(FIXTURE, 'answers.json'), 'utf8'));
  for (const [list, items] of Object.entries(answers)) {
    const now = await clients[list === 'imports' ? 'operator' : 'supervisor'].list(`/v1/${list}`);
    expect([list, items]).not.toEqual([list, []]);
    // The days since then may have added to a list.
    expect([list, now.slice(0, items.length)]).toMatchObject([list, items]);
  }
  const path = '/v1/investigations/crosses';
  const [{ sha256 }] = (await clients.supervisor.get(path)).body.attachments;
  expect((await clients.supervisor.get(`${path}/attachments/${sha256}`)).body).toBe('The call.');
});

test('its open orders trade, its open case is decided, and it seals on and verifies', async () => {
  await place(clients, buy('today', 'AAA', 5, '13000', { restriction: 'ioc' }));
  const fills = await clients.supervisor.list('/v1/trades?orderId=today');
  expect(fills.map(({ sell }) => sell.orderId)).toEqual(['sealed', 'hot']);
  const decision = await clients.supervisor.post('/v1/mistrades/undecided/decision', {});
  expect(decision.body).toMatchObject({ outcome: 'upheld' });
  await eventually(async () =>
    expect(await clients.supervisor.list('/v1/trades?caseId=undecided')).toMatchObject([
      { kind: 'reversal' },
    ]),
  );
  expect(await deployment.run('seal', '--through', '2026-03-03', '--new-key')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Sealed 1 day/),
  });
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});
