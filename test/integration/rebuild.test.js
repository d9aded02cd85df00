import { SERVICE_NAMES } from '#lib/contracts';
import { linesIn } from '#lib/event-log';
import { addSeconds, parseInstant } from '#lib/values';
import { demoDay } from '../../apps/cli/src/demo/demo-day.js';
import { Deployment, SOUND } from '../support/instance.js';
import { play } from '../support/past-days.js';

const day = demoDay(parseInstant('2026-10-23T12:00:00Z'));
const placeOf = (isIt) => day.findIndex(isIt);
const step = (after, command) => ({ at: day[after].at, actor: 'analyst', ...command });

// One case is undecided, another waits for a choice, alerts are growing, and a pair has met three times of five.
const cut = placeOf(({ type }) => type === 'chooseRemedy');
const morning = [
  ...day.slice(0, cut),
  step(cut - 1, { type: 'closeAlert', alertId: 'FDAX-A1', outcome: 'false-positive', reason: 'Agreed.' }),
  step(cut - 1, {
    type: 'setDetectorParameters',
    ...{ product: 'FDAX', detector: 'spoofing', parameters: { highFromScore: 99 }, reason: 'Too many.' },
  }),
  step(cut - 1, { type: 'openMistrade', caseId: 'open', cause: 'system-fault', tradeIds: ['FDAX:T1'] }),
];
const retries = morning.filter(({ type }) => type === 'placeOrder').slice(-20);
const afternoon = [
  ...retries.map((command) => ({ ...command, at: day[cut - 1].at })),
  ...day.slice(cut + 1),
  step(day.length - 1, { type: 'reopenAlert', alertId: 'FDAX-A1', reason: 'On second thoughts.' }),
  { at: addSeconds(day.at(-1).at, 3600), type: 'decideMistrade', caseId: 'open', actor: 'second' },
];

/** The ledger numbers what it books from two topics in whichever order they arrive. */
async function eventsOf(deployment) {
  const events = [];
  for (const service of SERVICE_NAMES) {
    for (const line of (await deployment.journal(service)).flatMap(linesIn))
      events.push({ ...JSON.parse(line), ...(service === 'ledger' && { sequence: 0 }) });
  }
  return events.sort((one, other) => one.eventId.localeCompare(other.eventId));
}

let undisturbed;

beforeAll(async () => {
  const deployment = await Deployment.create();
  expect(await play(deployment, [...morning, ...afternoon])).toBe('');
  undisturbed = await eventsOf(deployment);
});

test('the day has what is worth losing', () => {
  const later = undisturbed.filter(({ at }) => at > day[cut - 1].at);
  expect(later).toContainEqual(expect.objectContaining({ type: 'RemedyChosen', bySilence: true }));
  expect(later).toContainEqual(expect.objectContaining({ type: 'MistradeDecided', caseId: 'open' }));
  expect(later).toContainEqual(expect.objectContaining({ type: 'AlertRaised', rule: 'pre-arranged' }));
  expect(later).toContainEqual(expect.objectContaining({ type: 'AlertExtended', rule: 'spoofing' }));
});

test('with every table emptied but journals and tokens, a rebuilt day goes on as if nothing had happened', async () => {
  const deployment = await Deployment.create();
  await play(deployment, morning);
  const tables = await deployment.sql(
    `SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables
     WHERE schemaname = ANY($1) AND tablename <> 'journal'`,
    [[...SERVICE_NAMES, 'transport']],
  );
  await deployment.sql(`TRUNCATE ${tables.map(({ name }) => name).join()}`);
  expect((await deployment.run('verify')).stdout.match(/^FAULT/gm)).toHaveLength(5);

  expect(await deployment.run('rebuild')).toMatchObject({ status: 0, stderr: '' });
  expect(await play(deployment, afternoon)).toBe('');
  expect(await eventsOf(deployment)).toEqual(undisturbed);
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});

test('services that die with their tables far behind recover from the journals alone', async () => {
  const deployment = await Deployment.create();
  await play(deployment, morning.slice(0, cut >> 1));
  expect(await play(deployment, morning.slice(cut >> 1), 'kill')).toBe('');
  expect(await deployment.run('verify')).toMatchObject(SOUND);
  expect(await play(deployment, afternoon)).toBe('');
  expect(await eventsOf(deployment)).toEqual(undisturbed);
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});
