import { pino } from 'pino';
import { Database } from '#lib/database';
import { Deployment, eventually } from '../support/instance.js';

const LEASE_SECONDS = 2;
let deployment, writer, standby;

const blockThread = (seconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, seconds * 1000);
const holders = () =>
  deployment.sql(
    `SELECT pid FROM pg_locks JOIN pg_database ON oid = database
     WHERE locktype = 'advisory' AND datname = current_database()`,
  );

beforeAll(async () => {
  deployment = await Deployment.create();
  [writer, standby] = [LEASE_SECONDS, 60].map(
    (leaseSeconds) => new Database({ url: deployment.url, leaseSeconds }, [], pino({ level: 'silent' })),
  );
  await Promise.all([writer.open(), standby.open()]);
});
afterAll(() => Promise.all([writer.close(), standby.close()]));

test('a step longer than the lease keeps the lock, and a thread that hangs loses it', async () => {
  expect(await writer.control.tryLock('writer')).toBe(true);
  const before = await holders();
  blockThread(2 * LEASE_SECONDS);
  expect(await standby.control.tryLock('writer')).toBe(false);
  expect([writer.control.holds('writer'), await holders()]).toEqual([true, before]);

  blockThread(9 * LEASE_SECONDS);
  await eventually(async () => expect(await standby.control.tryLock('writer')).toBe(true));
  await eventually(() => expect(writer.control.holds('writer')).toBe(false));
  await eventually(async () => expect(await writer.control.tryLock('another')).toBe(true));
});
