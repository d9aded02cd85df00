import { addBookCommand } from './book/book-command.js';
import { addImportCommand } from './import/import-command.js';
import { runProgram } from './program.js';
import { addReplayCommand } from './replay/replay-command.js';
import { addRulebookCommand } from './rulebook/rulebook-command.js';
import { addScreenCommand } from './screen/screen-command.js';
import { addSealingCommands } from './sealing/sealing-commands.js';
import { addStartCommand } from './start/start-command.js';
import { addTokenCommands } from './token/token-commands.js';
import { addUpkeepCommands } from './upkeep/upkeep-commands.js';

// Nest takes seconds to load, so each command imports its heavy parts only when it runs.
export const run = (): Promise<void> =>
  runProgram([
    addScreenCommand,
    addBookCommand,
    addStartCommand,
    addTokenCommands,
    addImportCommand,
    addReplayCommand,
    addRulebookCommand,
    addUpkeepCommands,
    addSealingCommands,
  ]);
