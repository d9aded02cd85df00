import { eventually } from '../../test/support/deployment.js';
import { BATCH, OrderFlow } from '../speed/flow.js';
import { taken } from './site.js';

export const order = (orderId, side, price, more) => ({
  ...{ orderId, side, price, quantity: 2, instrument: 'FGBL-A' },
  ...{ trader: 'T1', account: 'own', openClose: 'open', ...more },
});

/** The benchmark's flow, three orders that stay open, a mistrade that is annulled, and one that is left undecided. */
export async function tradeDay(clients, day, count) {
  const { flow, book } = OrderFlow.withBook(day);
  const commands = [...book, ...flow.next(count - book.length)];
  for (let first = 0; first < count; first += BATCH) {
    const batches = {};
    for (const command of commands.slice(first, first + BATCH))
      (batches[command.member] ??= []).push({ ...command, orderId: `${day}-${command.orderId}` });
    for (const [member, own] of Object.entries(batches))
      await eventually(() => taken(clients[member].post('/v1/orders/batch', { commands: own })), 600);
  }

  const place = (member, ...given) => taken(clients[member].post('/v1/orders', order(...given)));
  for (const price of ['101', '102', '103'])
    await place('CCC', `${day}-open-${price}`, 'buy', price, { validity: 'gtc' });
  for (const caseId of [`${day}-annulled`, `${day}-undecided`]) {
    for (const [orderId, price] of [
      [`${caseId}-before`, '120'],
      [caseId, '110'],
    ]) {
      await place('BBB', orderId, 'buy', price);
      await place('AAA', orderId, 'sell', price);
    }
    const application = { caseId, orderId: caseId, trader: 'T1', reason: 'Typo' };
    await eventually(() => taken(clients.AAA.post('/v1/mistrades', application)), 1800);
  }
  const { outcome } = await taken(clients.supervisor.post(`/v1/mistrades/${day}-annulled/decision`, {}));
  if (outcome !== 'upheld') throw new Error(`The mistrade of ${day} was ${outcome}.`);
}
