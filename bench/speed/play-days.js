// node play-days.js PLAN: plays past days through the services on DATABASE_URL, in scripted time. Prints one JSON line.
import { readFileSync } from 'node:fs';
import { checkCommand, SERVICE_NAMES } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { readSettings, startServices } from '#lib/service-kit';
import { addDays, addSeconds, TimeZone } from '#lib/values';
import { loadServices } from '../../dist/apps/cli/src/all-services.js';
import { datedVenue, recordedDay, seededDay } from './dated-flow.js';
import { BATCH } from './flow.js';

const { isFirst, file, venueFile, days = [], service, ...flow } = JSON.parse(process.argv[2]);
const services = await startServices(
  await loadServices(service ? [service] : SERVICE_NAMES),
  readSettings(process.env),
  {
    scripted: true,
    onFailure: () => process.exit(1),
  },
);
const outcome = { startSeconds: performance.now() / 1000, commands: 0, refused: 0 };
const { platform } = services;
const venue = venueFile ? JSON.parse(readFileSync(venueFile, 'utf8')) : datedVenue(flow.members);
const zone = TimeZone.named(venue.timeZone);

async function submit(commands) {
  const checked = commands.map(({ at, ...command }) => {
    const { value, problem } = checkCommand(command);
    if (problem) throw new Error(`${command.type}: ${problem}`);
    return { ...value, at };
  });
  return (await platform.submit(checked)).filter((answer) => answer instanceof Refusal);
}

for (const [index, day] of (file ? [undefined] : days).entries()) {
  const commands = file ? recordedDay(file) : seededDay({ ...flow, day });
  if (isFirst && index === 0) {
    const [refusal] = await submit([{ type: 'defineVenue', ...venue, at: addSeconds(commands[0].at, -1) }]);
    if (refusal) throw new Error(refusal.message);
  }
  for (let start = 0; start < commands.length; start += BATCH)
    outcome.refused += (await submit(commands.slice(start, start + BATCH))).length;
  outcome.commands += commands.length;
  outcome.lastDay = zone.dayOf(commands.at(-1).at);
  // Midnight ends the day's orders.
  await platform.processor('matching').advance(zone.instantAt(addDays(outcome.lastDay, 1)));
  await services.caughtUp();
}
await services.stop();
console.log(JSON.stringify(outcome));
