// Measures each detector's recall and false alerts for docs/detectors.md. Run `npm run build` first.
//   node bench/detectors.js [--days 12] [--seed 1] [--commands FILE --venue FILE]
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { parseInstant } from '#lib/values';
import { CASES } from './detectors/cases.js';
import { CONDUCT } from './detectors/conduct.js';
import { playConduct } from './detectors/planted-conduct.js';
import { playPlanted } from './detectors/planted-day.js';
import { PACES, RANDOM_VENUE, randomDay } from './detectors/random-day.js';

const { values: options } = parseArgs({
  options: {
    days: { type: 'string', default: '12' },
    seed: { type: 'string', default: '1' },
    commands: { type: 'string' },
    venue: { type: 'string' },
  },
});

const ownDay = options.commands && {
  venue: JSON.parse(readFileSync(options.venue, 'utf8')),
  commands: readFileSync(options.commands, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .map((command) => ({ ...command, at: parseInstant(command.at) })),
};

const ALL = [...CASES, ...CONDUCT];
const recall = new Map(ALL.map((planted) => [planted, { played: 0, fired: 0 }]));
const unplanted = new Map(ALL.map(({ detector }) => [detector, { low: 0, medium: 0, high: 0 }]));
let trades = 0;

/** The cases at the close take turns. */
function turnOf(cases, seed) {
  const atClose = cases.filter(({ when }) => when === 'close');
  return [...cases.filter(({ when }) => when !== 'close'), atClose[seed % atClose.length]];
}

const first = Number(options.seed);
for (let seed = first; seed < first + Number(options.days); seed++) {
  const day = ownDay ?? {
    venue: RANDOM_VENUE,
    commands: randomDay(seed, 30_000, PACES[seed % PACES.length]),
  };
  const outcomes = [
    ...playPlanted(day, turnOf(CASES, seed), seed).outcomes,
    ...playConduct(day, turnOf(CONDUCT, seed), seed).outcomes,
  ];
  for (const { planted, fired } of outcomes) {
    recall.get(planted).played++;
    recall.get(planted).fired += Number(fired);
  }
  if (ownDay && seed > first) continue;
  const { alerts, events } = playPlanted(day, [], seed);
  for (const { detector, severity } of alerts) unplanted.get(detector)[severity]++;
  trades += events.filter(({ type }) => type === 'TradeExecuted').length;
}

console.table(
  [...recall].map(([{ detector, name, fires }, counts]) => ({
    detector,
    case: name,
    mustFire: fires,
    ...counts,
  })),
);
console.log(`Alerts with nothing planted, in ${trades} trades:`);
console.table(Object.fromEntries(unplanted));
