// npm run bench -- [--quick] [--json] [--commands FILE --venue FILE] [--floor-sheet FILE] [--seed N] [--only PART]…
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { measureBeside } from './beside.js';
import { measureEngine, median } from './engine.js';
import { fileFlow, seededFlow } from './flow.js';
import { measureFootprint, measureReplay } from './footprint.js';
import { measureHistory } from './history.js';
import { Lab } from './lab.js';
import { measureLatency } from './latency.js';
import { measureLongLog } from './long-log.js';
import { measureStorage, measureYear } from './storage.js';
import { measureScreen } from './screen.js';
import { measureStrategies } from './strategies.js';
import { copyRate, durableRate, pipelineRate } from './throughput.js';

const PARTS = [
  'engine',
  'strategies',
  'throughput',
  'kafka',
  'latency',
  'beside',
  'footprint',
  'screen',
  'order-log',
  'history',
  'storage',
];
/** It takes longer than all others together, so it runs only when it is named. */
const YEAR = 'year';
const LONGEST_RUN_MINUTES = 90;

const { values: options } = parseArgs({
  options: {
    'matching-alone': { type: 'boolean' },
    quick: { type: 'boolean' },
    json: { type: 'boolean' },
    commands: { type: 'string' },
    venue: { type: 'string' },
    'floor-sheet': { type: 'string' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string', multiple: true },
  },
});
const parts = options.only ?? (options.quick ? ['engine', 'throughput'] : PARTS);
if (parts.some((part) => ![...PARTS, YEAR].includes(part)) || !options.commands !== !options.venue) {
  console.error(
    `--commands and --venue go together, and --only names one of: ${[...PARTS, YEAR].join(', ')}`,
  );
  process.exit(2);
}

const report = {
  machine: `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
  ratios: {},
  figures: {},
  rows: [],
};
const rounded = (value) => Number(value.toPrecision(3));

/** `target` is `['>=', 4]` or `['<', 250]`. */
function note(name, value, unit, target, detail) {
  const met =
    target &&
    (target[0] === '>=' ? value >= target[1] : target[0] === '<=' ? value <= target[1] : value < target[1]);
  report.rows.push({ name, value: rounded(value), unit, target: target?.join(' '), met, detail });
  console.error(`measured ${name}: ${rounded(value)} ${unit}`);
}

function compare(key, ours, yardstick, yardstickName, least) {
  report.ratios[key] = rounded(ours / yardstick);
  const perSecond = (rate) => `${rounded(rate).toLocaleString('en')}/s`;
  note(
    key,
    ours / yardstick,
    'x',
    least && ['>=', least],
    `${perSecond(ours)} against ${perSecond(yardstick)} for ${yardstickName}`,
  );
}

function compareEngines(key, commands, least) {
  const { ours, peer, trades } = measureEngine(commands);
  compare(key, ours, peer, `nodejs-order-book, ${trades} equal trades`, least);
}

/** A shared machine's speed drifts, so a rate is only ever set against the yardstick of its own round. */
function compareInMedianRound(rounds, key, yardstick, least) {
  const ratioIn = (round) => round[key] / round[yardstick];
  const ratios = rounds.map(ratioIn);
  const middle = rounds[ratios.indexOf(median(ratios))];
  compare(
    key,
    middle[key],
    middle[yardstick],
    `${yardstick}; rounds: ${ratios.map(rounded).join(', ')}`,
    least,
  );
}

const size = (quick, full) => (options.quick ? quick : full);
const flow = (count) =>
  options.commands ? fileFlow(options.commands, options.venue) : seededFlow({ seed: options.seed, count });
const lab = new Lab();
const abandon = (why) => {
  console.error(why);
  lab.remove().finally(() => process.exit(1));
};
setTimeout(abandon, LONGEST_RUN_MINUTES * 60_000, `Stopped after ${LONGEST_RUN_MINUTES} minutes.`).unref();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => abandon('Interrupted.'));

try {
  if (parts.includes('engine')) {
    const deep = (count, ticks) => seededFlow({ seed: options.seed, count, resting: 150_000, ticks });
    compareEngines('engineShallow', flow(size(450_000, 1_500_000)), 2);
    compareEngines('engineDeep', deep(size(15_000, 90_000)), 25);
    // The peer's cancellation walks the whole price level, so it does far better when levels are short.
    if (!options.quick) compareEngines('engineDeepAndWide', deep(450_000, 1000));
  }
  if (parts.includes('strategies')) await measureStrategies(note);
  if (parts.includes('throughput') || parts.includes('kafka')) {
    const orders = flow(size(30_000, 200_000));
    const rounds = [];
    while (rounds.length < size(1, 3)) {
      rounds.push({
        COPY: await copyRate(lab, size(1.5, 5)),
        durable: await durableRate(lab, orders),
        pipeline: await pipelineRate(lab, orders, { kafka: false }),
        pipelineKafka: parts.includes('kafka') && (await pipelineRate(lab, orders, { kafka: true })),
      });
    }
    compareInMedianRound(rounds, 'durable', 'COPY', 0.25);
    compareInMedianRound(rounds, 'pipeline', 'COPY', 0.1);
    if (parts.includes('kafka')) compareInMedianRound(rounds, 'pipelineKafka', 'pipeline', 0.6);
  }
  if (parts.includes('latency'))
    report.figures.verdictP99Millis = rounded(await measureLatency(lab, options.seed, note));
  if (parts.includes('beside')) await measureBeside(lab, options.seed, note);
  if (parts.includes('footprint')) {
    await measureFootprint(lab, options.seed, note);
    await measureReplay(note);
  }
  if (parts.includes('screen'))
    report.ratios.screen = rounded(await measureScreen(options.seed, options['floor-sheet'], note));
  if (parts.includes('order-log')) await measureLongLog(options.seed, size(20_000, 100_000), note);
  if (parts.includes('history')) await measureHistory(lab, options.seed, note);
  if (parts.includes('storage'))
    Object.assign(report.figures, await measureStorage(lab, options, size(50_000, 200_000), note));
  if (parts.includes(YEAR))
    await measureYear(
      lab,
      options.seed,
      {
        days: size(4, 250),
        count: size(4000, 40_000),
        service: options['matching-alone'] ? 'matching' : undefined,
      },
      note,
    );
} finally {
  await lab.remove();
}

if (options.json) console.log(JSON.stringify(report, null, 2));
else {
  console.log(`\n${report.machine}\n`);
  for (const { name, value, unit, target = '', met, detail = '' } of report.rows) {
    const verdict = met === undefined ? '' : met ? 'met' : 'MISSED';
    console.log(
      `${name.padEnd(26)}${`${value} ${unit}`.padStart(10)}  ${target.padEnd(8)}${verdict.padEnd(8)}${detail}`,
    );
  }
}
