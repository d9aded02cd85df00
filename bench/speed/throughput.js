import { randomBytes } from 'node:crypto';
import { finished } from 'node:stream/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';

const ROWS = 500;
const ROW_BYTES = 250;
const WARM_UP_SHARE = 0.2;

/** Rows a second that one connection commits with plain COPY, into a table with no index. */
export async function copyRate(lab, seconds) {
  const client = new pg.Client((await lab.database()).url);
  await client.connect();
  await client.query('CREATE TABLE plain (line text)');
  const rows = Array.from({ length: ROWS }, () => `${randomBytes(ROW_BYTES / 2).toString('hex')}\n`).join('');
  const startedAt = performance.now();
  let count = 0;
  for (; performance.now() - startedAt < seconds * 1000; count += ROWS) {
    await client.query('BEGIN');
    await finished(client.query(copyStreams.from('COPY plain FROM STDIN')).end(rows));
    await client.query('COMMIT');
  }
  const rate = (1000 * count) / (performance.now() - startedAt);
  await client.query('DROP TABLE plain; CHECKPOINT');
  await client.end();
  return rate;
}

/** The first fifth of the commands warms the process up. The clock stops when the tables have caught up too. */
async function rateOf(exchange, { book, commands }) {
  const warmUp = Math.floor(commands.length * WARM_UP_SHARE);
  await exchange.send(exchange.batchesOf([...book, ...commands.slice(0, warmUp)]));
  await exchange.caughtUp();
  const batches = exchange.batchesOf(commands.slice(warmUp));
  const startedAt = performance.now();
  await exchange.send(batches);
  await exchange.caughtUp();
  return (1000 * (commands.length - warmUp)) / (performance.now() - startedAt);
}

export const durableRate = (lab, flow) =>
  lab.withExchange({ venue: flow.venue, args: ['--service', 'matching'] }, (exchange) =>
    rateOf(exchange, flow),
  );

export const pipelineRate = (lab, flow, { kafka }) =>
  lab.withExchange({ venue: flow.venue, kafka }, (exchange) => rateOf(exchange, flow));
