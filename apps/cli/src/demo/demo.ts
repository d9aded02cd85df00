import { Journal } from '#lib/event-log';
import { type Caller, type RunningServices, Tokens } from '#lib/service-kit';
import { ScriptedRun } from '../replay/scripted-run.js';
import { UsageError } from '../usage-error.js';
import { demoDay } from './demo-day.js';

const TOKEN_LIFE_SECONDS = 7 * 86_400;

const HOLDERS: [variable: string, caller: Caller][] = [
  ['ANALYST', { role: 'analyst', name: 'demo-analyst' }],
  ['SUPERVISOR', { role: 'supervisor', name: 'demo-supervisor-1' }],
  ['SUPERVISOR_2', { role: 'supervisor', name: 'demo-supervisor-2' }],
  ['OPERATOR', { role: 'operator', name: 'demo-operator' }],
  ...['DOGWOOD', 'BIRCH', 'HAZEL'].map((member): [string, Caller] => [
    member,
    { role: 'member', name: `demo-${member}`, member },
  ]),
];

/** Plays the demo day into empty services, which must have been started with scripted time. Gives what to print. */
export async function prepareDemo(services: RunningServices): Promise<(address: string) => string> {
  const { database, clock } = services.platform;
  const journal = new Journal('matching');
  const [firstChunk] = await journal.chunksAfter(database, 0);
  if (firstChunk) {
    const [first] = journal.eventsIn(firstChunk);
    if (first?.type !== 'VenueDefined' || first.actor !== 'demo') {
      throw new UsageError(
        'this database holds a venue of its own, so no demo tokens are made for it. Leave out --demo, or use another --data-dir.',
      );
    }
  } else {
    const run = new ScriptedRun(services, ({ line }, { message }) => {
      throw new Error(`Command ${line} of the demo was refused: ${message}`);
    });
    for (const [line, command] of demoDay(clock.now()).entries())
      await run.play({ kind: 'command', line, at: command.at, command });
    await run.finish();
  }
  clock.isScripted = false;

  const tokens = new Tokens(database);
  const issued: [variable: string, token: string][] = [];
  for (const [variable, caller] of HOLDERS)
    issued.push([variable, (await tokens.issue(caller, 'the demo', TOKEN_LIFE_SECONDS)).token]);
  return (address) => welcome(address, issued, firstChunk === undefined);
}

function welcome(address: string, issued: [string, string][], isNew: boolean): string {
  const variables = issued.map(([variable, token]) => `${variable}=${token}`);
  const links = issued.map(([variable, token]) => `${variable.padEnd(13)}${address}/#token=${token}`);
  const curl = (holder: string, path: string, more = ''): string =>
    `curl -H "Authorization: Bearer $${holder}" ${more}'${address}${path}'`;
  return `
${isNew ? 'A demo trading day has been played.' : 'The demo day from the first start is still here.'} Tokens for 7 days; paste them into a shell:

${variables.join('\n')}

# The lawful cross, the unlawful ones, and the alerts
${curl('ANALYST', '/v1/verdicts')}
${curl('ANALYST', '/v1/alerts?severity=high')}
# DOGWOOD's fat-finger order: the case, the counter-trades and the fees
${curl('SUPERVISOR', '/v1/mistrades/fat-finger')}
${curl('DOGWOOD', '/v1/trades?caseId=fat-finger')}
${curl('DOGWOOD', '/v1/fees?caseId=fat-finger')}
# FVS is matched by another engine, which has yet to annul a trade
${curl('SUPERVISOR', '/v1/venue-instructions?status=open')}
# A case that waits for your decision
${curl('SUPERVISOR', '/v1/mistrades/undecided/decision', '-X POST ')}

The console. Each link signs one browser tab in:

${links.join('\n')}

Every route is in ${address}/openapi.json. Ctrl-C stops Fairtape and keeps its data.`;
}
