import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { fairtape, ROOT } from '../../test/support/deployment.js';
import { Seeded } from '../../test/support/seeded.js';
import { median } from './engine.js';

const SHAPE = { trades: 47_000, stocks: 300, members: 87, seconds: 4 * 3600 };
const ROUNDS = 5;

/** The fields, under the headers of a day's floor sheet of the Nepal Stock Exchange. */
const COLUMNS = {
  tradeId: 'contractId',
  time: 'tradeTime',
  instrument: 'stockSymbol',
  price: 'contractRate',
  quantity: 'contractQuantity',
  buyer: 'buyerMemberId',
  seller: 'sellerMemberId',
};
const HEADER =
  'id,contractId,contractType,stockSymbol,buyerMemberId,sellerMemberId,contractQuantity,contractRate,contractAmount,' +
  'businessDate,tradeBookId,stockId,buyerBrokerName,sellerBrokerName,tradeTime,securityName';

/** Newest first, with a few busy stocks and members, so that about one trade in fifty is a cross. */
function floorSheet(seed) {
  const chance = new Seeded(`floor sheet ${seed}`);
  const skewed = (count) => 1 + Math.floor(count * chance.fraction() ** 2);
  const tenths = Array.from({ length: SHAPE.stocks + 1 }, () => chance.between(1500, 12_000));
  const rows = Array.from({ length: SHAPE.trades }, (_, index) => {
    const [stock, buyer, seller] = [SHAPE.stocks, SHAPE.members, SHAPE.members].map(skewed);
    const step = chance.fraction() < 0.003 ? Math.round(tenths[stock] * 0.03) : chance.between(0, 10);
    tenths[stock] = Math.max(100, tenths[stock] + chance.pick([-step, 0, step]));
    const [price, quantity] = [(tenths[stock] / 10).toFixed(1), 10 * skewed(50)];
    const second = new Date(Date.UTC(2024, 3, 21, 11) + ((index * SHAPE.seconds) / SHAPE.trades) * 1000);
    const time = second.toISOString().replace('Z', String(chance.between(100, 999)));
    const names = [buyer, seller].map((member) => `Broker Number ${member} Securities Private Limited`);
    const deal = [buyer, seller, quantity, price, (price * quantity).toFixed(1)];
    return [
      '',
      2024042101000000 + index,
      '',
      `S${stock}`,
      ...deal,
      '2024-04-21',
      106_700_000 + index,
      stock,
      ...names,
      time,
      `Stock ${stock} Limited`,
    ];
  });
  return gzipSync([HEADER, ...rows.reverse()].join('\n'));
}

const YARDSTICK = `
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create()).connect();
  const found = await connection.runAndReadAll(
    \`SELECT count(*) FILTER (buyerMemberId = sellerMemberId), count(*) FILTER (abs(contractRate - before) > 0.02 * before)
     FROM (SELECT *, lag(contractRate) OVER (PARTITION BY stockSymbol ORDER BY tradeTime, contractId) AS before FROM read_csv($1))\`,
    [process.argv[1]],
  );
  console.log(found.getRows()[0].join());`;

async function timed(run) {
  const startedAt = performance.now();
  const { stdout, stderr, status = 0 } = await run();
  if (status !== 0) throw new Error(stderr);
  return { stdout, seconds: (performance.now() - startedAt) / 1000 };
}

/** `fairtape screen` against one DuckDB query for the same file's crosses and price jumps, each a whole process. */
export async function measureScreen(seed, ownFile, note) {
  const folder = mkdtempSync(join(tmpdir(), 'fairtape-screen-'));
  const file = ownFile ?? join(folder, 'floor-sheet.csv.gz');
  if (!ownFile) writeFileSync(file, floorSheet(seed));
  const columns = Object.entries(COLUMNS).flatMap((pair) => ['--column', pair.join('=')]);
  const rounds = [];
  try {
    while (rounds.length < ROUNDS) {
      const ours = await timed(() =>
        fairtape(['screen', file, '--time-zone', 'Asia/Kathmandu', '--range', '2%', ...columns]),
      );
      const query = await timed(() =>
        promisify(execFile)(process.execPath, ['--input-type=module', '-e', YARDSTICK, file], { cwd: ROOT }),
      );
      const [crosses] = query.stdout.split(',');
      if (!ours.stdout.includes(`${Number(crosses).toLocaleString('en')} verdicts`))
        throw new Error(`The query finds ${crosses} crosses, and the screening does not.`);
      rounds.push({ ours: ours.seconds, query: query.seconds });
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  const [ours, query] = ['ours', 'query'].map((key) => median(rounds.map((round) => round[key])));
  note(
    'screen',
    ours / query,
    'x',
    ['<=', 4],
    `${ours.toFixed(2)} s against ${query.toFixed(2)} s for DuckDB; medians of ${ROUNDS}`,
  );
  return ours / query;
}
