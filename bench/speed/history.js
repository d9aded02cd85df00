import { liveVenue } from '../../test/support/venue.js';
import { median } from './engine.js';
import { OrderFlow } from './flow.js';
import { residentMegabytes } from './footprint.js';

const [SHORT, LONG] = [200_000, 2_000_000];
/** The last commands of each history are timed. */
const [TIMED, TURN] = [100_000, 20_000];

const QUERIES = [
  ...['', 'member=AAA', 'instrument=FDAX-A', 'status=open'].map((filter) => `/v1/orders?${filter}`),
  ...['', 'member=AAA', 'member=DDD', 'kind=reversal', 'orderId=o1000'].map(
    (filter) => `/v1/trades?${filter}`,
  ),
  ...['', 'member=AAA', 'verdict=permitted'].map((filter) => `/v1/verdicts?${filter}`),
  ...['', 'severity=high', 'member=AAA'].map((filter) => `/v1/alerts?${filter}`),
  ...['', 'outside=true'].map((filter) => `/v1/assessments?${filter}`),
  ...['', 'member=AAA', 'product=FGBL', 'kind=handling', 'tradeId=FDAX:T5'].map(
    (filter) => `/v1/fees?${filter}`,
  ),
  ...['', 'member=NCM', 'member=DDD', 'instrument=FGBL-A', 'kind=reversal', 'tradeId=FDAX:T5'].map(
    (filter) => `/v1/clearing-contracts?${filter}`,
  ),
];

/** All services, fed one endless flow. */
class Instance {
  sent = 0;

  static open(lab, seed, use) {
    return lab.withExchange({ venue: liveVenue() }, async (exchange) => {
      const { flow, book } = OrderFlow.withBook(seed);
      await exchange.send(exchange.batchesOf(book));
      return use(Object.assign(new Instance(), { exchange, flow }));
    });
  }

  /** Gives the milliseconds until all services had caught up. */
  async trade(count) {
    const batches = this.exchange.batchesOf(this.flow.next(count));
    const startedAt = performance.now();
    await this.exchange.send(batches);
    await this.exchange.caughtUp();
    this.sent += count;
    return performance.now() - startedAt;
  }

  async tradeUpTo(total) {
    while (this.sent < total) await this.trade(TIMED);
  }

  async secondsToRestart() {
    await this.exchange.server.stop('SIGKILL');
    const startedAt = performance.now();
    await this.exchange.server.start();
    return (performance.now() - startedAt) / 1000;
  }
}

/** The two take turns, so that a noisy machine slows both alike. */
async function compareInTurns(instances, note) {
  const inTurns = async (rounds, measure) => {
    const values = instances.map(() => []);
    for (let round = 0; round < rounds; round++)
      for (const [index, instance] of instances.entries()) values[index].push(await measure(instance));
    return values.map((all) => all.reduce((sum, value) => sum + value) / rounds);
  };
  const compare = (name, [short, long], unit, most) => {
    const detail = `${short.toPrecision(3)} ${unit} after 200,000 commands, ${long.toPrecision(3)} ${unit} after 2 million`;
    note(`10x: ${name}`, long / short, 'x', ['<=', most], detail);
  };
  const microsPerCommand = async (instance) => (1000 * (await instance.trade(TURN))) / TURN;
  compare('time per command', await inTurns(TIMED / TURN, microsPerCommand), 'µs', 1.2);
  compare('memory', await inTurns(1, ({ exchange }) => residentMegabytes(exchange)), 'MB', 1.5);
  compare('restart after kill', await inTurns(1, (instance) => instance.secondsToRestart()), 's', 2);
}

/** Two instances, after 200,000 commands and after 2 million, with as many orders open. */
export function measureHistory(lab, seed, note) {
  return Instance.open(lab, seed, async (long) => {
    await long.tradeUpTo(SHORT);
    const early = new Date().toISOString();
    await long.tradeUpTo(LONG - TIMED);
    await Instance.open(lab, seed, async (short) => {
      await short.tradeUpTo(SHORT - TIMED);
      await compareInTurns([short, long], note);
    });

    const { exchange } = long;
    const periods = ['orders', 'trades', 'fees', 'assessments', 'verdicts'].flatMap((list) =>
      ['', '&member=AAA'].map((filter) => `/v1/${list}?to=${early}${filter}`),
    );
    await measureQueries(exchange, [...QUERIES, ...periods], note);
  });
}

async function measureQueries(exchange, paths, note) {
  const { deployment, server } = exchange;
  // A connection reports its counts at the latest when it ends.
  const rowsScanned = async () => {
    await server.stop();
    const [{ rows }] = await deployment.sql(
      'SELECT sum(seq_tup_read)::float AS rows FROM pg_stat_user_tables WHERE pg_relation_size(relid) > 5e6',
    );
    await server.start();
    return rows;
  };
  const before = await rowsScanned();
  const timings = [];
  for (const path of paths) {
    const millis = [];
    for (let round = 0; round < 5; round++) {
      const startedAt = performance.now();
      const { status, answer } = await exchange.call('analyst', 'GET', path);
      if (status !== 200) throw new Error(`${path}: ${answer}`);
      millis.push(performance.now() - startedAt);
    }
    timings.push({ path, millis: median(millis) });
  }
  const [slowest] = timings.sort((one, other) => other.millis - one.millis);
  note(
    'slowest list query',
    slowest.millis,
    'ms',
    ['<', 100],
    `${slowest.path}, of ${paths.length} queries; median of 5`,
  );
  note(
    'rows read without index',
    (await rowsScanned()) - before,
    'rows',
    ['<=', 0],
    'by those queries, in tables over 5 MB',
  );
}
