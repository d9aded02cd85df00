import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { addDays } from '#lib/values';
import { demoDay } from '../../apps/cli/src/demo/demo-day.js';
import { ROOT, scratchFile } from './deployment.js';

const today = new Date().toISOString().slice(0, 10);
export const [FIRST, SECOND, THIRD] = [-5, -4, -3].map((days) => addDays(today, days));

const noonOf = (day) => `${day}T12:00:00.000000000Z`;

export const order = (orderId, member, side, price, more) => ({
  ...{ orderId, member, side, price, quantity: 2, instrument: 'FGBL-1' },
  ...{ trader: 'T1', account: 'own', openClose: 'open', ...more },
});
export const REPORTED = {
  ...{ tradeId: 'by-phone', instrument: 'FDAX-1', price: '12500.0', quantity: 3 },
  ...{ buy: { member: 'ALDER' }, sell: { member: 'BIRCH' } },
};

/** The demo's day, and two quiet ones. `lasting` is still open after them, and `changed` ends on the third. */
export function pastDays() {
  const place = (...given) => ({ type: 'placeOrder', ...order(...given) });
  const on = (day, commands) => commands.map((command) => ({ ...command, at: noonOf(day) }));
  const demo = demoDay(noonOf(FIRST));
  const { price } = demo.findLast((one) => one.instrument === 'FGBL-1' && one.side === 'buy' && one.price);
  return [
    ...demo,
    ...on(FIRST, [
      place('lasting', 'BIRCH', 'buy', '100', { validity: 'gtc' }),
      place('changed', 'BIRCH', 'buy', '99', { validity: 'gtc' }),
      { type: 'reportTrade', ...REPORTED, actor: 'operator' },
    ]),
    ...on(SECOND, [
      { type: 'modifyOrder', orderId: 'changed', member: 'BIRCH', price: '98' },
      place('second-a', 'ALDER', 'buy', price),
      place('second-b', 'ALDER', 'sell', price),
      place('off-tick', 'ALDER', 'sell', '100.00001'),
    ]),
    ...on(THIRD, [
      { type: 'cancelOrder', orderId: 'changed', member: 'BIRCH' },
      place('third-a', 'CEDAR', 'buy', price),
      place('third-b', 'DOGWOOD', 'sell', price),
    ]),
    ...on(addDays(THIRD, 1), [place('fourth', 'CEDAR', 'buy', '101')]),
  ];
}

/** Runs timed commands through all services in scripted time. Gives what was refused, and any error. */
export function play({ variables }, commands, ending = 'stop') {
  const args = [
    join(ROOT, 'test/support/play.js'),
    scratchFile('part.json', JSON.stringify(commands)),
    ending,
  ];
  const env = { ...process.env, KAFKA_BROKERS: '', LOG_LEVEL: 'error', ...variables };
  return new Promise((resolve) =>
    execFile(process.execPath, args, { env }, (_error, stdout, stderr) => resolve(stdout + stderr)),
  );
}
