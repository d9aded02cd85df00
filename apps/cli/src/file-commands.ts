import { addBookCommand } from './book/book-command.js';
import { runProgram } from './program.js';
import { addReplayCommand } from './replay/replay-command.js';
import { addScreenCommand } from './screen/screen-command.js';

/** The entry of the bundle that `scripts/bundle.mjs` makes. */
export const run = (): Promise<void> => runProgram([addScreenCommand, addBookCommand, addReplayCommand]);
