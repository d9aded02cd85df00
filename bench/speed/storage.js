import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { addDays, TimeZone } from '#lib/values';
import { scratchFolder } from '../../test/support/deployment.js';
import { memberNumbered } from './dated-flow.js';

const PLAYER = fileURLToPath(new URL('play-days.js', import.meta.url));
const MEMBERS = 20;
/** The year is played and sealed in so many stages. */
const STAGES = 10;

const daysAgo = (days) => addDays(new Date().toISOString().slice(0, 10), -days);

/** All services on a new database, and a folder for sealed days. */
class Instance {
  isFirst = true;

  static async open(lab) {
    const deployment = await lab.database();
    const dataDir = (deployment.variables.FAIRTAPE_DATA_DIR = scratchFolder());
    const instance = Object.assign(new Instance(), { deployment, folder: join(dataDir, 'sealed') });
    await instance.run('hold', 'list');
    return Object.assign(instance, { emptyBytes: await instance.databaseBytes() });
  }

  async play(plan) {
    const env = { ...process.env, KAFKA_BROKERS: '', LOG_LEVEL: 'error', ...this.deployment.variables };
    const args = [PLAYER, JSON.stringify({ ...plan, isFirst: this.isFirst })];
    this.isFirst = false;
    return JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
  }

  async run(...args) {
    const { status, stdout, stderr } = await this.deployment.run(...args);
    if (status !== 0) throw new Error(`fairtape ${args.join(' ')}: ${stdout}${stderr}`);
    return stdout;
  }

  async databaseBytes() {
    return (await this.deployment.sql('SELECT pg_database_size(current_database())::float AS bytes'))[0]
      .bytes;
  }

  /** By table, with its indexes. */
  async tableBytes() {
    const rows = await this.deployment.sql(
      `SELECT schemaname || '.' || relname AS name, pg_total_relation_size(relid)::float AS bytes FROM pg_stat_user_tables`,
    );
    return rows.map(({ name, bytes }) => [name, bytes]);
  }

  fileBytes() {
    const files = readdirSync(this.folder, { recursive: true }).map((path) => [
      path,
      statSync(join(this.folder, path)),
    ]);
    return files
      .filter(([, stats]) => stats.isFile())
      .map(([path, { size }]) => [path.split('/', 2).join('.'), size]);
  }
}

const total = (sizes) => sizes.reduce((sum, [, bytes]) => sum + bytes, 0);

function largest(sizes, commands) {
  const byName = new Map();
  for (const [name, bytes] of sizes) byName.set(name, (byName.get(name) ?? 0) + bytes / commands);
  const shown = [...byName].filter(([, bytes]) => bytes >= 5).sort((one, other) => other[1] - one[1]);
  return shown.map(([name, bytes]) => `${name} ${Math.round(bytes)}`).join(', ');
}

/** One day: all that it adds to Postgres, and after sealing its files with all that it still has there. */
export async function measureStorage(lab, { seed, commands: file, venue: venueFile }, count, note) {
  const instance = await Instance.open(lab);
  const { commands, refused, lastDay } = await instance.play({
    seed,
    count,
    days: [daysAgo(3)],
    file,
    venueFile,
  });
  const hot = ((await instance.databaseBytes()) - instance.emptyBytes) / commands;
  const tables = largest(await instance.tableBytes(), commands);
  note('hot, per command', hot, 'bytes', ['<=', 1500], `${commands} commands, ${refused} refused; ${tables}`);

  // The day's orders end at its midnight, which is the next day's first instant.
  await instance.run('seal', '--through', addDays(lastDay, 1), '--compact');
  const left = Math.max(0, (await instance.databaseBytes()) - instance.emptyBytes);
  const sizes = [...instance.fileBytes(), ['left in Postgres', left]];
  note('sealed, per command', total(sizes) / commands, 'bytes', ['<=', 300], largest(sizes, commands));
  return { hotBytesPerCommand: Math.round(hot), sealedBytesPerCommand: Math.round(total(sizes) / commands) };
}

/** Days are played and sealed in turns, with no compacting, so that Postgres has to use its space again. */
export async function measureYear(lab, seed, { days: dayCount, count, service }, note) {
  const instance = await Instance.open(lab);
  const days = Array.from({ length: dayCount }, (_, index) => daysAgo(dayCount + 2 - index));
  const stages = [];
  let [commands, sealingSeconds] = [0, 0];
  for (let start = 0, size = Math.ceil(dayCount / STAGES); start < dayCount; start += size) {
    const played = await instance.play({
      seed,
      count,
      members: MEMBERS,
      service,
      days: days.slice(start, start + size),
    });
    const megabytes = (await instance.databaseBytes()) / 1e6;
    const startedAt = performance.now();
    await instance.run('seal', '--through', addDays(played.lastDay, start + size < dayCount ? 0 : 1));
    sealingSeconds += (performance.now() - startedAt) / 1000;
    commands += played.commands;
    stages.push({ megabytes, startSeconds: played.startSeconds, days: Math.min(dayCount, start + size) });
    console.error(`played and sealed ${stages.at(-1).days} of ${dayCount} days`);
  }
  const [early, late] = [stages[1] ?? stages[0], stages.at(-1)];
  const compare = (name, field, unit, most) => {
    const detail = [early, late]
      .map((stage) => `${stage[field].toPrecision(3)} ${unit} by day ${stage.days}`)
      .join(', ');
    note(`year: ${name}`, late[field] / early[field], 'x', ['<=', most], `${detail}, with as many days hot`);
  };
  compare("Postgres's size", 'megabytes', 'MB', 1.5);
  compare('time to start', 'startSeconds', 's', 1.5);
  note(
    'year: sealing',
    commands / sealingSeconds,
    '/s',
    undefined,
    `${commands} commands in ${dayCount} days`,
  );
  await measureReads(instance, days[dayCount >> 1], service, note);
}

async function measureReads({ deployment }, day, service, note) {
  const server = await deployment.start(service ? ['--service', service] : [], { FAIRTAPE_HOT_DAYS: 'off' });
  const member = memberNumbered(4);
  const client = server.as(await deployment.token(member));
  const timed = async (name, target, read) => {
    const startedAt = performance.now();
    const detail = await read();
    note(`year: ${name}`, (performance.now() - startedAt) / 1000, 's', target, detail);
  };
  const zone = TimeZone.named('Europe/Berlin');
  const period = `from=${zone.instantAt(day)}&to=${zone.instantAt(addDays(day, 1))}`;
  await timed("a member's day", ['<', 2], async () => {
    const [orders, trades] = [
      await client.list(`/v1/orders?${period}`),
      await client.list(`/v1/trades?${period}`),
    ];
    return `${orders.length} orders and ${trades.length} trades of one of ${MEMBERS} members; the first read after a start`;
  });
  await timed(
    "a member's trades",
    ['<', 10],
    async () => `${(await client.list('/v1/trades')).length} trades, in pages of 1,000`,
  );
  await timed(
    'an unknown order id',
    undefined,
    async () => `status ${(await client.get('/v1/orders/unknown')).status}`,
  );
  await server.stop();
}
