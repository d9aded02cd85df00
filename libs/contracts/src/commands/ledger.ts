import { closeContents } from '../events/closes.js';
import { command } from './command.js';

/** `fairtape close-days` works it out from the ledger's journal, so that the writer need not. */
const closeDay = command('closeDay', closeContents);

export const LEDGER_COMMANDS = [closeDay] as const;
