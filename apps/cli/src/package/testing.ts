// What `import … from 'fairtape/testing'` gives.
import { isDeepStrictEqual } from 'node:util';
import { matchingRules } from '#domain/matching';
import { type Detector, DETECTORS, surveillanceRulesWith } from '#domain/surveillance';
import {
  check,
  checkCommand,
  type EventOf,
  NO_EXPIRY,
  type ParameterValues,
  venueDefinition,
} from '#lib/contracts';
import { InMemoryExchange, type ProductRules, Refusal, type TimedCommand } from '#lib/kernel';
import { addSeconds, SECONDS_PER_DAY } from '#lib/values';

const START = '2026-03-02T09:00:00.000000000Z';

/** A line of a command file. It comes `afterSeconds` after the one before it; by default one. */
export type TestCommand = { type: string; afterSeconds?: number } & Record<string, unknown>;

export interface TestOptions {
  /** Those that differ from the defaults. */
  parameters?: ParameterValues;
  /** As in a venue file. Default: the future FUT with the instrument FUT-1, a tick of 0.01, and the members that the commands name. */
  venue?: object;
}

/** Each is a finding, with the score and severity that its alert has reached. */
export type TestFinding = EventOf<'AlertRaised' | 'AlertExtended'>;

function usualVenue(commands: readonly TestCommand[]): object {
  const parties = commands.flatMap(
    (command) => [command, command.buy, command.sell] as ({ member?: unknown } | undefined)[],
  );
  const members = new Set(parties.flatMap((party) => party?.member ?? []));
  const terms = { currency: 'EUR', multiplier: '1', tick: '0.01', allocation: 'time', feePerContract: '0' };
  return {
    timeZone: 'UTC',
    rulebook: 'eurex-2025',
    members: Array.from(members.add('NOBODY'), (id) => ({ id, clearing: 'direct' })),
    products: [{ id: 'FUT', kind: 'future', ...terms, mistradeRange: { percent: '10' } }],
    instruments: [{ id: 'FUT-1', product: 'FUT', expiry: NO_EXPIRY }],
  };
}

function withDefaults({ afterSeconds, ...command }: TestCommand): Record<string, unknown> {
  const by = { trader: 'T1', instrument: 'FUT-1' };
  if (command.type === 'placeOrder') return { ...by, account: 'own', openClose: 'open', ...command };
  if (command.type === 'reportTrade') return { instrument: by.instrument, ...command };
  return command.type === 'placeQuote' || command.type === 'requestCross' ? { ...by, ...command } : command;
}

/** As if the service were restarted before each event. */
const restarting = (rules: ProductRules<'surveillance'>): ProductRules<'surveillance'> => ({
  ...rules,
  open: (...place) => ({
    decide: (command) => rules.open(...place).decide(command),
    react: (event) => rules.open(...place).react(event),
    nextDeadline: () => undefined,
    advance: () => [],
  }),
});

function scriptOf(
  detector: Detector,
  commands: readonly TestCommand[],
  { parameters = {}, venue }: TestOptions,
): TimedCommand[] {
  const definition = check(venueDefinition, venue ?? usualVenue(commands));
  if ('problem' in definition) throw new Error(`venue: ${definition.problem}`);
  const tuning = {
    detector: detector.name,
    parameters,
    actor: 'test',
    reason: 'A test.',
    expectedVersion: 0,
  };
  let at = START;
  return [
    { type: 'defineVenue', ...definition.value, at },
    { type: 'setDetectorParameters', ...tuning, at },
    ...commands.map((command, index) => {
      const checked = checkCommand(withDefaults(command));
      if ('problem' in checked) throw new Error(`commands[${index}]: ${checked.problem}`);
      return { ...checked.value, at: (at = addSeconds(at, Math.max(0, command.afterSeconds ?? 1))) };
    }),
  ];
}

function run(rules: ProductRules<'surveillance'>, name: string, script: TimedCommand[]): TestFinding[] {
  const findings: TestFinding[] = [];
  const exchange = new InMemoryExchange([matchingRules, rules], (event) => {
    if (event.type === 'DetectorFailed') throw new Error(`${event.detector} failed: ${event.message}`);
    if ((event.type === 'AlertRaised' || event.type === 'AlertExtended') && event.detector === name)
      findings.push(event);
  });
  for (const command of script) {
    const answer = exchange.execute(command);
    if (answer instanceof Refusal) throw new Error(`${command.type} was refused: ${answer.message}`);
  }
  exchange.advance(addSeconds(script.at(-1)?.at ?? START, SECONDS_PER_DAY));
  return findings;
}

/**
 * Plays the commands on a real book, lets the day end, and gives the detector's findings. It throws if a command is
 * refused, if the detector throws, or if the detector finds something else when it is restarted along the way.
 */
export function testDetector(
  detector: Detector,
  commands: readonly TestCommand[],
  options: TestOptions = {},
): TestFinding[] {
  const script = scriptOf(detector, commands, options);
  const rules = surveillanceRulesWith([...DETECTORS.filter(({ name }) => name !== detector.name), detector]);
  const findings = run(rules, detector.name, script);
  if (isDeepStrictEqual(findings, run(restarting(rules), detector.name, script))) return findings;
  throw new Error(
    `${detector.name} finds something else after a restart. Keep its state in "memory", and read no clock.`,
  );
}
