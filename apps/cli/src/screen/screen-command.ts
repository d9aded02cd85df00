import { type Command, Option } from 'commander';
import { edition } from '#lib/contracts';
import { detectorsOption } from '../options.js';
import { withReadingOptions } from '../reading-options.js';

export function addScreenCommand(program: Command): void {
  const command = program
    .command('screen')
    .description(
      'check trade files or order logs for crosses, wash trades, spoofing and mistrades; needs no server',
    )
    .argument(
      '<files...>',
      'CSV, TSV, xlsx, JSON Lines or FIX logs, also gzipped, or folders of them; - for standard input',
    )
    .option(
      '--range <range>',
      'the mistrade range for all instruments: 2%, or a price difference such as 12.5',
    )
    .option('--margins <file>', "a table of products' margin parameters, which give their ranges")
    .option('--venue <file>', 'members, products and instruments, where the file alone is not enough')
    .addOption(
      new Option('--rulebook <edition>', "instead of the venue's or the latest").choices(edition.options),
    )
    .addOption(
      new Option('--as <kind>', 'where the first rows do not show it').choices(['trades', 'order-log']),
    )
    .option(
      '--announcements <file>',
      'a table of product, time and headline, to look for positions built before them',
    )
    .addOption(detectorsOption())
    .option('--own-orders', "the order log has only some members' orders, and not the whole book")
    .option('--top <count>', 'how many findings of each kind to list (default: 5, and 50 in HTML)')
    .addOption(new Option('--json', 'print every event as JSON Lines').conflicts('csv'))
    .option('--csv', 'print every flagged trade as CSV')
    .option('--html [file]', 'write one self-contained report with charts');
  withReadingOptions(command).action(async (files: string[], flags: object) => {
    const { screen } = await import('./screen.js');
    await screen(files, flags);
  });
}
