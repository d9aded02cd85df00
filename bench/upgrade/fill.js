// node bench/upgrade/fill.js RELEASE FOLDER [--commands N] [--kafka]
// The built checkout RELEASE trades four past days into FOLDER.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { addDays } from '#lib/values';
import { eventually, ROOT } from '../../test/support/deployment.js';
import { liveVenue } from '../../test/support/venue.js';
import { caughtUp, Site, taken } from './site.js';
import { tradeDay } from './trading-day.js';

const DAYS_AGO = [5, 4, 3, 2];
const IMPORTED_TRADES = 2000;
const {
  positionals: [release, folder],
  values: { commands, kafka },
} = parseArgs({
  allowPositionals: true,
  options: { commands: { type: 'string', default: '1000000' }, kafka: { type: 'boolean' } },
});

async function importTrades(operator, day) {
  const rows = Array.from({ length: IMPORTED_TRADES }, (_, index) => {
    const time = new Date(Date.parse(`${day}T09:00:00Z`) + index * 1000).toISOString();
    return [`${day}-${index}`, time, 'FDAX-A', 12_500 + (index % 7), 2, 'AAA', index % 50 ? 'BBB' : 'AAA'];
  });
  const file = ['id,time,instrument,price,quantity,buyer,seller', ...rows].join('\n');
  const { importId } = await taken(
    operator.post('/v1/imports', file, { 'content-type': 'application/octet-stream' }),
  );
  await eventually(async () => {
    const record = await taken(operator.get(`/v1/imports/${importId}`));
    if (record.state !== 'done') throw new Error(JSON.stringify(record));
  }, 600);
}

async function fill(site) {
  const venue = join(site.folder, 'venue.json');
  writeFileSync(venue, JSON.stringify(liveVenue()));
  for (const daysAgo of DAYS_AGO) {
    const day = addDays(new Date().toISOString().slice(0, 10), -daysAgo);
    const earlier = {
      NODE_OPTIONS: `--import=${join(ROOT, 'test/support/stepping-clock.js')}`,
      CLOCK_AHEAD_SECONDS: String(-86_400 * daysAgo),
    };
    const server = site.server(['--venue', venue], earlier, resolve(release, 'dist/apps/cli/src/main.js'));
    await server.start();
    const clients = await site.clientsOf(server);
    await tradeDay(clients, day, commands / DAYS_AGO.length);
    await importTrades(clients.operator, addDays(day, -10));
    await caughtUp(server);
    await server.stop();
    (site.notes.days ??= []).push(day);
    console.log(`Traded ${day}.`);
  }
}

await Site.during(resolve(folder), fill, { kafka });
