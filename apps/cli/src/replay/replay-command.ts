import { type Command, Option } from 'commander';
import { type Edition, edition } from '#lib/contracts';
import { countText } from '#lib/trade-files';
import { allRulesWith } from '../all-rules.js';
import { JsonLinesOutput } from '../json-lines-output.js';
import { detectorsOption } from '../options.js';
import { allDetectors } from '../own-detectors.js';
import { Progress } from '../progress.js';
import { readVenueFile } from '../venue-file.js';
import { commandLines } from './command-file.js';
import { inMemoryReplay } from './in-memory-replay.js';
import { Script } from './script.js';

interface ReplayOptions {
  venue: string;
  rulebook?: Edition;
  services?: true;
}

export function addReplayCommand(program: Command): void {
  program
    .command('replay')
    .description('run a file of commands and print every event as JSON Lines')
    .argument('<file>', 'commands as JSON Lines, or as one JSON array')
    .requiredOption('--venue <file>', 'members, products and instruments')
    .addOption(new Option('--rulebook <edition>', "instead of the venue's").choices(edition.options))
    .option('--services', 'use the real services, on a throw-away database and throw-away topics')
    .addOption(detectorsOption())
    .action(replay);
}

async function replay(file: string, options: ReplayOptions): Promise<void> {
  const venue = await readVenueFile(options.venue);
  const script = new Script({ ...venue, rulebook: options.rulebook ?? venue.rulebook });
  const output = new JsonLinesOutput();
  if (options.services) {
    const { replayThroughServices } = await import('./services-replay.js');
    await replayThroughServices(commandLines(file), script, output);
  } else {
    const run = inMemoryReplay(output.write, allRulesWith(await allDetectors()));
    const progress = new Progress(true);
    let commands = 0;
    for await (const text of commandLines(file)) {
      commands++;
      progress.show(() => `Replaying: line ${countText(commands)}`);
      script.stepsOf(text).forEach(run);
      if (output.isFull) await output.flush();
    }
    progress.clear();
  }
  await output.flush();
}
