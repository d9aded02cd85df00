import { type Command, Option } from 'commander';
import { withReadingOptions } from '../reading-options.js';
import type { ImportFlags } from './import-trades.js';

export function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description('load a trade file, an order log, or a table of the venue, into a running instance')
    .argument('<file>', 'CSV, TSV, xlsx, JSON Lines or a FIX log, also gzipped; - for standard input')
    .addOption(
      new Option('--url <address>', 'of the instance').env('FAIRTAPE_URL').default('http://127.0.0.1:8080'),
    )
    .addOption(new Option('--token <token>', "an operator's").env('FAIRTAPE_TOKEN').makeOptionMandatory())
    .option('--dry-run', 'check every row, and import nothing')
    .option('--book', 'book fees and clearing contracts too')
    .option('--skip-bad-rows', 'import the good rows even if others are bad')
    .option('--assume-missing', 'take members and instruments that the venue lacks, for this import only')
    .option('--range <range>', 'with --assume-missing: the mistrade range of those instruments, such as 2%')
    .option('--correct', 'where a row differs from a trade that is there, correct the trade')
    .option(
      '--source <name>',
      'whose file it is; default: the venue\'s source if it has only one, else "files"',
    )
    .addOption(
      new Option('--as <kind>', 'what the file is, if its first rows do not show it').choices([
        'trades',
        'order-log',
      ]),
    )
    .option('--own-orders', "the log has only some members' orders")
    .option('--json', "print the import's record as JSON")
    .addOption(
      new Option('--table <kind>', 'the file holds these instead of trades')
        .choices(['members', 'products', 'instruments', 'margins'])
        .conflicts([
          'book',
          'skipBadRows',
          'assumeMissing',
          'range',
          'json',
          'correct',
          'source',
          'as',
          'ownOrders',
        ]),
    );
  withReadingOptions(command).action(async (file: string, flags: ImportFlags) => {
    if (flags.table) await (await import('./import-table.js')).importTable(file, flags.table, flags);
    else await (await import('./import-trades.js')).importTrades(file, flags);
  });
}
