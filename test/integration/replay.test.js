import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseInstant } from '#lib/values';
import { demoDay } from '../../apps/cli/src/demo/demo-day.js';
import { describeOnEachTransport, fairtape, KAFKA_BROKERS, ROOT, scratchFile } from '../support/instance.js';
import { VENUE } from '../support/replay.js';

const eventsOf = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const EXAMPLE = [
  'replay',
  join(ROOT, 'examples/commands.jsonl'),
  '--venue',
  join(ROOT, 'examples/venue.json'),
];

test('the example runs from order to annulment', async () => {
  const kinds = eventsOf(await fairtape(EXAMPLE))
    .filter(({ type }) => type === 'TradeExecuted')
    .map(({ kind }) => kind);
  expect(kinds).toEqual(['regular', 'regular', 'reversal']);
});

test("--version prints the package's", async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await fairtape(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test('a bad venue file gives one message that names the field', async () => {
  const venue = scratchFile(
    'venue.json',
    JSON.stringify({ ...VENUE, products: [{ ...VENUE.products[0], tick: 0.5 }] }),
  );
  const { status, stdout, stderr } = await fairtape([...EXAMPLE.slice(0, 3), venue]);
  expect([status, stdout, stderr]).toEqual([
    1,
    '',
    expect.stringMatching(/^fairtape: .*venue.json: products\[0\].tick: must be a decimal string[^\n]*\n$/),
  ]);
});

describeOnEachTransport('replay --services', ({ kafka }) => {
  test('gives the same events as the replay in memory', async () => {
    // The demo day has every remedy and detector. After it come the two 02:30s of the night the clocks go back.
    const [{ type, at, actor, ...venue }, ...day] = demoDay(parseInstant('2026-10-24T12:00:00Z'));
    const reported = (tradeId, when) => ({
      ...{ at: when, type: 'reportTrade', tradeId, instrument: 'FDAX-1', price: '20000', quantity: 1 },
      ...{ buy: { member: 'ELM' }, sell: { member: 'FIR' } },
    });
    const late = {
      type: 'applyForMistrade',
      caseId: 'silence',
      member: 'DOGWOOD',
      trader: 'T',
      orderId: 'overlooked',
      reason: 'Late.',
    };
    const commands = [
      ...day,
      { at: '2026-10-24T12:01:00Z', ...late },
      { at: '2026-10-24T12:02:00Z', type: 'decideMistrade', caseId: 'silence', actor },
      { at, type },
      reported('summer', '2026-10-25T00:30:00Z'),
      reported('winter', '2026-10-25T01:30:00Z'),
      reported('winter', '2026-10-25T01:31:00Z'),
      { ...reported('winter', '2026-10-25T01:32:00Z'), quantity: 2 },
    ];
    const file = scratchFile('day.jsonl', commands.map((command) => JSON.stringify(command)).join('\n'));
    const args = ['replay', file, '--venue', scratchFile('venue.json', JSON.stringify(venue))];
    const variables = {
      TZ: 'Europe/Berlin',
      ...(kafka && { KAFKA_BROKERS, DATABASE_URL: process.env.TEST_DATABASE_URL }),
    };
    const [inMemory, byServices] = await Promise.all([
      fairtape(args),
      fairtape([...args, '--services'], variables),
    ]);
    expect([byServices.status, byServices.stderr]).toEqual([0, '']);

    // What comes from several topics or streams is numbered in the order of arrival.
    const comparable = (event) =>
      JSON.stringify(
        /^(FeeBooked|ClearingContractBooked)$/.test(event.type) || event.alertId?.startsWith('VENUE-')
          ? { ...event, sequence: 0 }
          : event,
      );
    const [expected, actual] = [inMemory, byServices].map((run) => eventsOf(run).map(comparable));
    const [known, seen] = [new Set(expected), new Set(actual)];
    expect(actual.filter((event) => !known.has(event)).slice(0, 3)).toEqual(
      expected.filter((event) => !seen.has(event)).slice(0, 3),
    );
    expect(actual).toHaveLength(expected.length);

    const events = eventsOf(byServices);
    expect(events.filter((event) => event.type === 'CommandRejected').map(({ code }) => code)).toEqual([
      'out-of-order',
      'id-reused',
    ]);
    expect(
      events.filter((event) => event.kind === 'reversal' && event.caseId === 'silence'),
    ).not.toHaveLength(0);
    expect(events.filter(({ origin }) => origin === 'reported').map((trade) => trade.at)).toEqual([
      '2026-10-25T00:30:00.000000000Z',
      '2026-10-25T01:30:00.000000000Z',
    ]);
  });
});
