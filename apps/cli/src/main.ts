#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addBookCommand } from './book/book-command.js';
import { addImportCommand } from './import/import-command.js';
import { addReplayCommand } from './replay/replay-command.js';
import { addScreenCommand } from './screen/screen-command.js';
import { addRulebookCommand } from './rulebook/rulebook-command.js';
import { addSealingCommands } from './sealing/sealing-commands.js';
import { addStartCommand } from './start/start-command.js';
import { addTokenCommands } from './token/token-commands.js';
import { addUpkeepCommands } from './upkeep/upkeep-commands.js';
import { isForTheUser } from './usage-error.js';

const { version } = createRequire(import.meta.url)('fairtape/package.json') as { version: string };

// Nest takes seconds to load, so each command imports its heavy parts only when it runs.
const program = new Command('fairtape')
  .description('Market surveillance by the Eurex trading conditions.')
  .version(version);
addScreenCommand(program);
addBookCommand(program);
addStartCommand(program);
addTokenCommands(program);
addImportCommand(program);
addReplayCommand(program);
addRulebookCommand(program);
addUpkeepCommands(program);
addSealingCommands(program);

// `fairtape replay … | head` is an ordinary way to end.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  await program.parseAsync();
} catch (error) {
  console.error(isForTheUser(error) ? `fairtape: ${error.message}` : error);
  process.exit(1);
}
