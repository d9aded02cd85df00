import { setTimeout as sleep } from 'node:timers/promises';
import { buy, sell } from '../../test/support/commands.js';
import { liveVenue } from '../../test/support/venue.js';
import { OrderFlow } from './flow.js';

const [EXPORTS, TRADES] = [30, 10_000];
const ORDERS_PER_SECOND = 100;
const [WARM_UP_SECONDS, ALONE_SECONDS] = [10, 20];
const POLL_MILLIS = 500;

/**
 * Single orders and cancellations, first alone, and then from the start of 30 exports by one member, an import and a
 * back-test until the last of these has ended. The start of the back office falls within that time.
 */
export function measureBeside(lab, seed, note) {
  return lab.withExchange({ venue: liveVenue() }, async (exchange) => {
    const clientOf = async (name) => exchange.server.as(await exchange.deployment.token(name));
    const [member, operator, analyst] = await Promise.all(['AAA', 'operator', 'analyst'].map(clientOf));
    const from = new Date().toISOString();
    await makeTrades(exchange);
    const to = new Date().toISOString();
    const { flow, book } = OrderFlow.withBook(seed, undefined, { run: 1 });
    await exchange.send(exchange.batchesOf(book));
    await exchange.caughtUp();
    const file = tradeFile();

    await timeOrdersDuring(sleep(WARM_UP_SECONDS * 1000), exchange, flow);
    const alone = await timeOrdersDuring(sleep(ALONE_SECONDS * 1000), exchange, flow);
    const startedAt = performance.now();
    const secondsFor = (work) => work.then(() => ((performance.now() - startedAt) / 1000).toFixed(0));
    const others = Promise.all([
      secondsFor(Promise.all(Array.from({ length: EXPORTS }, () => exportTrades(member)))),
      secondsFor(importTrades(operator, file)),
      secondsFor(backTest(analyst, { from, to })),
    ]);
    const beside = await timeOrdersDuring(others, exchange, flow);
    const [exported, imported, tested] = await others;

    const compare = (name, share, target, detail) => {
      const [ours, yardstick] = [beside, alone].map((all) => all[Math.ceil(share * all.length) - 1]);
      const times = `${ours.toFixed(1)} ms against ${yardstick.toFixed(1)} ms alone`;
      note(`order beside exports, ${name}`, ours / yardstick, 'x', target, `${times}; ${detail}`);
    };
    compare('p50', 0.5, ['<=', 3], `${beside.length} commands`);
    compare('p99', 0.99, undefined, `exports ${exported} s, import ${imported} s, back-test ${tested} s`);
  });
}

async function makeTrades(exchange) {
  const on = { instrument: 'FSMI-A' };
  const each = (order) => Array.from({ length: TRADES }, (_, index) => order(index));
  await exchange.send(exchange.batchesOf(each((index) => sell(`s${index}`, 'BBB', 1, '100', on))));
  await exchange.send(exchange.batchesOf(each((index) => buy(`b${index}`, 'AAA', 1, '100', on))));
}

/** On a fixed schedule, whether or not earlier ones have been answered. Gives the times, shortest first. */
async function timeOrdersDuring(work, exchange, flow) {
  let isOver = false;
  const end = () => (isOver = true);
  work.then(end, end);
  const send = async ({ type, ...command }) => {
    const sentAt = performance.now();
    const answer = await (type === 'placeOrder'
      ? exchange.call(command.member, 'POST', '/v1/orders', JSON.stringify(command))
      : exchange.call(command.member, 'DELETE', `/v1/orders/${command.orderId}`));
    return { ...answer, millis: performance.now() - sentAt };
  };
  const requests = [];
  for (let due = performance.now(); !isOver; due += 1000 / ORDERS_PER_SECOND) {
    if (due > performance.now()) await sleep(due - performance.now());
    requests.push(send(flow.next(1)[0]).catch(({ message }) => ({ status: 503, answer: message })));
  }
  const answers = await Promise.all(requests);
  const failed = answers.find(({ status }) => status === 429 || status >= 500);
  if (failed) throw new Error(`A command was not taken: ${failed.answer}`);
  return answers.map(({ millis }) => millis).sort((one, other) => one - other);
}

async function exportTrades(member) {
  const { status, headers, body } = await member.get('/v1/trades?product=FSMI&format=csv');
  if (status === 429) return sleep(headers.get('retry-after') * 1000).then(() => exportTrades(member));
  const rows = status === 200 ? body.split('\n').length - 2 : 0;
  if (rows !== TRADES) throw new Error(`An export was answered with ${status} and ${rows} trades.`);
}

function tradeFile() {
  const rows = Array.from({ length: TRADES }, (_, index) => {
    const time = new Date(Date.UTC(2024, 1, 26, 9) + index * 1000).toISOString();
    return `i${index},${time},FDAX-A,${9000 + (index % 5)},2,BBB,CCC`;
  });
  return ['id,time,instrument,price,quantity,buyer,seller', ...rows].join('\n');
}

async function importTrades(operator, file) {
  const { body } = await operator.post('/v1/imports', file, { 'content-type': 'application/octet-stream' });
  const record = await endOf(operator, `/v1/imports/${body.importId}`);
  if (record.imported !== TRADES) throw new Error(`The import failed: ${JSON.stringify([body, record])}`);
}

async function backTest(analyst, period) {
  const parameters = { 'crossing-breach': { mediumFromScore: 101, highFromScore: 101 } };
  const { body } = await analyst.post('/v1/back-tests', { parameters, ...period });
  const record = await endOf(analyst, `/v1/back-tests/${body.backTestId}`);
  if (record.status !== 'done' || record.events < TRADES)
    throw new Error(`The back-test failed: ${JSON.stringify([body, record])}`);
}

async function endOf(client, path) {
  for (; ; await sleep(POLL_MILLIS)) {
    const { body } = await client.get(path);
    if (!['checking', 'importing', 'running'].includes(body.state ?? body.status)) return body;
  }
}
