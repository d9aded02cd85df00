// node play.js COMMANDS.json [kill]: plays timed commands through all services on DATABASE_URL, in scripted time.
import { readFileSync } from 'node:fs';
import { SERVICE_NAMES } from '#lib/contracts';
import { readSettings, startServices } from '#lib/service-kit';
import { loadServices } from '../../dist/apps/cli/src/all-services.js';
import { ScriptedRun } from '../../dist/apps/cli/src/replay/scripted-run.js';
import { Tables } from '../../dist/libs/event-log/src/tables.js';

const [path, ending] = process.argv.slice(2);
// So that all of this part has to be recovered from the journals.
if (ending === 'kill') Tables.prototype.write = () => new Promise(() => undefined);

const services = await startServices(await loadServices(SERVICE_NAMES), readSettings(process.env), {
  scripted: true,
  onFailure: () => process.exit(1),
});
const run = new ScriptedRun(services, ({ command }, { code }) => console.log(command.type, code));
const commands = JSON.parse(readFileSync(path, 'utf8'));
for (const [index, command] of commands.entries()) {
  // As on a live venue, no batch spans two days.
  if (command.at.slice(0, 10) !== commands[index - 1]?.at.slice(0, 10)) await run.finish();
  await run.play({ kind: 'command', at: command.at, command });
}
await run.finish();
if (ending === 'kill') process.kill(process.pid, 'SIGKILL');
await services.stop();
