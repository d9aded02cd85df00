import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fairtape } from '../../test/support/deployment.js';
import { Seeded } from '../../test/support/seeded.js';

const SHAPE = { instruments: 5, members: 40, openOrders: 200, rowsPerSecond: 50 };
const HEADER =
  'time,event,instrument,orderId,member,trader,side,price,quantity,tradeId,buyOrderId,sellOrderId';
const ROWS_PER_WRITE = 10_000;

/** Orders rest on either side of a fixed price. Most are cancelled, and about one row in ten is a trade. */
function* rowsWithoutTime(seed) {
  const chance = new Seeded(`order log ${seed}`);
  const books = Array.from({ length: SHAPE.instruments }, (_, index) => ({ name: `F${index}`, open: [] }));
  for (let id = 1; ; id++) {
    const { name, open } = chance.pick(books);
    const member = `M${chance.between(1, SHAPE.members)}`;
    const entered = (side, price, quantity) =>
      `new,${name},${id},${member},${member}-${chance.between(1, 3)},${side},${price},${quantity},,,`;
    const side = chance.pick(['buy', 'sell']);
    const best = chance.fraction() < 0.2 && bestAgainst(side, open);
    if (best) {
      open.splice(open.indexOf(best), 1);
      yield entered(side, best.price, best.quantity);
      const orderIds = side === 'buy' ? [id, best.id] : [best.id, id];
      yield `trade,${name},,,,,${best.price},${best.quantity},T${id},${orderIds}`;
      continue;
    }
    const price = 1000 + (side === 'buy' ? -1 : 1) * chance.between(1, 20);
    open.push({ id, side, price, quantity: chance.between(1, 50) });
    yield entered(side, price, open.at(-1).quantity);
    if (open.length > SHAPE.openOrders)
      yield `cancel,${name},${open.splice(chance.between(0, SHAPE.openOrders), 1)[0].id},,,,,,,,`;
  }
}

function bestAgainst(side, open) {
  const isBetter = (one, other) => (side === 'buy' ? one.price < other.price : one.price > other.price);
  return open.reduce(
    (best, order) => (order.side !== side && (!best || isBetter(order, best)) ? order : best),
    undefined,
  );
}

/** Gives the number of its trades. */
function writeLog(file, seed, count) {
  writeFileSync(file, `${HEADER}\n`);
  const rows = rowsWithoutTime(seed);
  let trades = 0;
  for (let written = 0; written < count; written += ROWS_PER_WRITE) {
    const lines = Array.from({ length: Math.min(ROWS_PER_WRITE, count - written) }, (_, index) => {
      const time = new Date(Date.UTC(2026, 2, 16, 8) + ((written + index) * 1000) / SHAPE.rowsPerSecond);
      const row = rows.next().value;
      if (row.startsWith('trade')) trades++;
      return `${time.toISOString()},${row}\n`;
    });
    appendFileSync(file, lines.join(''));
  }
  return trades;
}

const TELL_USAGE = `process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

async function screened(file, trades) {
  const startedAt = performance.now();
  const { status, stdout, stderr } = await fairtape(['screen', file, '--range', '2%'], {
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(TELL_USAGE)}`,
  });
  const seconds = (performance.now() - startedAt) / 1000;
  if (status !== 0) throw new Error(stderr);
  if (!stdout.includes(`: ${trades.toLocaleString('en')} trades`))
    throw new Error(`The log has ${trades} trades, and the screening says:\n${stdout}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split('\n').at(-1));
  return { seconds, processorSeconds: (userCPUTime + systemCPUTime) / 1e6, mebibytes: maxRSS / 1024 };
}

/** `fairtape screen` on an order log of `rows`, and on one of ten times as many. */
export async function measureLongLog(seed, rows, note) {
  const folder = mkdtempSync(join(tmpdir(), 'fairtape-log-'));
  const file = join(folder, 'orders.csv');
  try {
    const short = await screened(file, writeLog(file, seed, rows));
    const long = await screened(file, writeLog(file, seed, 10 * rows));
    const both = (key, digits, unit) =>
      `${long[key].toFixed(digits)} ${unit} against ${short[key].toFixed(digits)} ${unit}`;
    note(
      'ten times the log: time',
      long.seconds / short.seconds,
      'x',
      ['<=', 12],
      `${both('seconds', 1, 's')} for ${rows.toLocaleString('en')} rows; processor ${both('processorSeconds', 1, 's')}`,
    );
    note(
      'ten times the log: memory',
      long.mebibytes / short.mebibytes,
      'x',
      ['<=', 2],
      both('mebibytes', 0, 'MiB'),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
