// node bench/upgrade/main.js RELEASE FOLDER
// Upgrades what fill.js has left in FOLDER, is killed twice on the way, trades a new day, seals the old ones and verifies.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { join, resolve } from 'node:path';
import { eventually } from '../../test/support/deployment.js';
import { caughtUp, Site } from './site.js';
import { tradeDay } from './trading-day.js';

const [release, folder] = process.argv.slice(2);
/** Columns that stored format 1 has too. */
const KEPT = {
  'matching.orders': 'order_id, member, status',
  'matching.trades': 'trade_id, trade',
  'matching.receipts': 'key',
  'surveillance.verdicts': 'trade_id, verdict',
  'surveillance.alerts': 'alert_id, status',
  'pricing.assessments': 'trade_id, outside',
  'mistrades.cases': 'case_id, status',
  'ledger.fees': 'event_id, amount',
  'ledger.contracts': 'contract_id, price, quantity',
};

async function digestsOf(deployment) {
  const digests = {};
  for (const [table, columns] of Object.entries(KEPT)) {
    [digests[table]] = await deployment.sql(
      `SELECT count(*)::integer, sum(hashtextextended((${columns})::text, 0)) FROM ${table}`,
    );
  }
  return digests;
}

async function timed(deployment, name, work) {
  const [{ lsn }] = await deployment.sql('SELECT pg_current_wal_lsn() AS lsn');
  const start = performance.now();
  await work();
  const [{ size, wal }] = await deployment.sql(
    'SELECT pg_size_pretty(pg_database_size(current_database())) AS size, pg_size_pretty(pg_current_wal_lsn() - $1) AS wal',
    [lsn],
  );
  console.log(
    `${name}: ${Math.round((performance.now() - start) / 1000)} s, ${wal} of WAL, database ${size}`,
  );
}

async function killedAt(server, progress) {
  const started = server.start().then(
    () => 'it started',
    (error) => error.message,
  );
  const reached = new Promise((resolve) =>
    server.process.stderr.on('data', () => progress.test(server.stderr) && resolve()),
  );
  assert.equal(await Promise.race([started, reached]), undefined);
  await server.stop('SIGKILL');
  printProgress(server);
}

function printProgress({ stderr }) {
  for (const line of stderr
    .split('\n')
    .filter((one) => /upgrad|filling|"level":"?(40|50|60|warn|error|fatal)/.test(one)))
    console.log(`  ${line}`);
}

/** The release's own example must end with the open contracts that the ledger has. */
async function consumeAsBefore({ variables }, supervisor) {
  const contracts = (await supervisor.list('/v1/clearing-contracts?member=AAA')).filter(
    ({ link }) => link === 1,
  );
  const open = contracts.length - 2 * contracts.filter(({ kind }) => kind === 'reversal').length;
  const consumer = spawn(process.execPath, [join(release, 'examples/clearing-consumer.mjs'), 'AAA'], {
    env: { ...process.env, ...variables },
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed)) consumer[name].on('data', (data) => (printed[name] += data));
  const lines = () => printed.stdout.trim().split('\n');
  await eventually(() => assert.equal(lines().length, contracts.length), 600).finally(() => consumer.kill());
  const deal = ({ kind, contractId, originalContractId, buyer, quantity, instrument, price }) =>
    `${kind} ${contractId}${originalContractId ? ` for ${originalContractId}` : ''}: ` +
    `AAA ${buyer === 'AAA' ? 'buys' : 'sells'} ${quantity} ${instrument} at ${price}`;
  assert.deepEqual(
    lines()
      .map((line) => line.split(';')[0])
      .sort(),
    contracts.map(deal).sort(),
  );
  assert.match(lines().at(-1), new RegExp(`; ${open} open$`));
  assert.doesNotMatch(printed.stderr, /waiting for/);
  console.log(`The release's consumer booked ${contracts.length} contracts, and has ${open} open.`);
}

await Site.during(resolve(folder), async (site) => {
  const { deployment, notes } = site;
  const command = async (...args) => {
    const { status, stdout, stderr } = await deployment.run(...args);
    console.log(stdout + stderr);
    assert.equal(status, 0);
  };
  const server = site.server([]);
  let before;
  await timed(deployment, 'before', async () => (before = await digestsOf(deployment)));
  console.log(
    Object.entries(before)
      .map(([table, { count }]) => `${count} ${table}`)
      .join(', '),
  );

  await timed(deployment, 'killed among the migrations', () => killedAt(server, /step 2 of/));
  assert.deepEqual(await digestsOf(deployment), before);
  await timed(deployment, 'migrations', () => killedAt(server, /filling new tables/));
  assert.deepEqual(await digestsOf(deployment), before);
  await timed(deployment, 'filling and start', () => server.start());

  const clients = await site.clientsOf(server);
  await timed(deployment, 'a new day', async () => {
    await caughtUp(server);
    const open = await clients.CCC.list('/v1/orders?status=open&product=FGBL');
    assert.equal(open.length, 3 * notes.days.length);
    const decision = await clients.supervisor.post(`/v1/mistrades/${notes.days[0]}-undecided/decision`, {});
    assert.equal(decision.body.outcome, 'upheld');
    await tradeDay(clients, 'new', 5000);
    await caughtUp(server);
  });
  if (site.broker) await consumeAsBefore(deployment, clients.supervisor);
  await timed(deployment, 'seal', () => command('seal', '--through', notes.days.at(-1), '--compact'));
  await timed(deployment, 'verify', () => command('verify'));
  printProgress(server);
  await command('status', '--url', server.url);
  assert.equal(await server.stop(), 0);
});
