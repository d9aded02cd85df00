import { userInfo } from 'node:os';
import { type Command, Option } from 'commander';
import { type DataDirOption, dataDirOption, dayValue } from '../options.js';
import type { Signature } from './holds.js';
import type { PurgeOptions } from './purge.js';
import type { QueryOptions } from './query.js';
import type { SealOptions } from './seal.js';

type Unsigned<Options> = Omit<Options, 'actor'> & { actor?: string };

const signed = <Options extends { actor?: string }>(options: Options): Options & { actor: string } => ({
  ...options,
  actor: options.actor ?? userInfo().username,
});

export function addSealingCommands(program: Command): void {
  const onDatabase = (parent: Command, name: string, description: string): Command =>
    parent.command(name).description(description).addOption(dataDirOption());
  const recorded = (command: Command): Command =>
    command
      .requiredOption('--reason <text>', 'why, for the record')
      .option('--actor <name>', 'who is recorded as having done it; default: the system user');

  onDatabase(program, 'seal', 'move old days from Postgres into signed files; the services can keep running')
    .option(
      '--through <day>',
      'the last day to seal; default: all but the last 30, or FAIRTAPE_HOT_DAYS',
      dayValue,
    )
    .option('--compact', 'give the freed space back to the system; it holds up the services meanwhile')
    .option('--new-key', 'make a signing key although earlier days were signed with one that is gone')
    .action(async (options: SealOptions) => (await import('./seal.js')).seal(options));

  onDatabase(program, 'close-days', 'publish control totals and positions now; the ledger does so each night')
    .option('--through <day>', 'the last day to close, which may be today; default: yesterday', dayValue)
    .action(async (options: DataDirOption & { through?: string }) =>
      (await import('./close-days.js')).closeDays(options),
    );

  onDatabase(program, 'query', 'run read-only SQL over the sealed days')
    .argument('<sql>', "in DuckDB's dialect, such as 'SELECT day, count(*) FROM trades GROUP BY day'")
    .option('--from <day>', 'the first day to read', dayValue)
    .option('--to <day>', 'the last day to read', dayValue)
    .addOption(new Option('--format <format>').choices(['table', 'csv', 'json']).default('table'))
    .action(async (text: string, options: QueryOptions) => (await import('./query.js')).query(text, options));

  recorded(onDatabase(program, 'purge', 'remove sealed days that are past retention, for good'))
    .option('--through <day>', 'the last day to remove; default: all that nothing needs any more', dayValue)
    .option('--dry-run', 'only say what would be removed')
    .action(async (options: Unsigned<PurgeOptions>) => (await import('./purge.js')).purge(signed(options)));

  const holds = program.command('hold').description('legal holds, which keep days from being removed');
  recorded(onDatabase(holds, 'place', 'keep a span of days'))
    .argument('<name>')
    .requiredOption('--from <day>', 'the first day', dayValue)
    .requiredOption('--to <day>', 'the last day', dayValue)
    .action(async (name: string, options: Unsigned<Signature> & { from: string; to: string }) =>
      (await import('./holds.js')).placeHold(name, signed(options)),
    );
  recorded(onDatabase(holds, 'release', 'end a hold; its record stays'))
    .argument('<name>')
    .action(async (name: string, options: Unsigned<Signature>) =>
      (await import('./holds.js')).releaseHold(name, signed(options)),
    );
  onDatabase(holds, 'list', 'print all holds as JSON Lines').action(async ({ dataDir }: DataDirOption) =>
    (await import('./holds.js')).listHolds(dataDir),
  );
}
