import { createRequire } from 'node:module';
import { Command } from 'commander';
import { isForTheUser } from './usage-error.js';

const { version } = createRequire(import.meta.url)('fairtape/package.json') as { version: string };

/** Runs the command that the command line names. */
export async function runProgram(commands: ((program: Command) => void)[]): Promise<void> {
  const program = new Command('fairtape')
    .description('Market surveillance by the Eurex trading conditions.')
    .version(version);
  for (const addCommand of commands) addCommand(program);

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
}
