import { type Command, Option } from 'commander';
import type { z } from 'zod';
import { check } from '#lib/contracts';
import { UsageError } from './usage-error.js';

const repeated = (choice: string, earlier: string[] = []): string[] => [...earlier, choice];

/** The flags that say how to read a trade file or an order log. */
export const withReadingOptions = (command: Command, instrument = 'of trades that name none'): Command =>
  command
    .optionsGroup('Reading the file:')
    .option(
      '--column <field=header>',
      'name a column that is not recognised, or a FIX tag; repeat for more',
      repeated,
    )
    .option('--value <field:value=meaning>', 'such as status:Giveup=other; repeat for more', repeated)
    .option('--ignore <header>', 'leave a column unread; repeat for more', repeated)
    .option('--rows <ranges>', 'such as 1-40, where a file holds several tables')
    .option('--lot <size>', 'count quantities in lots of this size, such as 0.001')
    .option('--clock <form>', 'of times that are only a number: hhmmss, hhmmssmmm, seconds, millis, …')
    .option('--time-zone <zone>', 'of times that name none, such as Europe/Berlin')
    .addOption(new Option('--date-order <order>', 'of dates such as 03/04/26').choices(['dmy', 'mdy', 'ymd']))
    .addOption(new Option('--decimal <mark>', 'in numbers such as 1.234').choices(['point', 'comma']))
    .addOption(new Option('--repeated-hour <which>', 'when clocks go back').choices(['first', 'second']))
    .option('--date <yyyy-mm-dd>', 'of times that have none')
    .option('--instrument <name>', instrument)
    .option('--encoding <name>', 'if not UTF-8, UTF-16 or Windows-1252')
    .option('--sheet <name>', 'of a workbook')
    .option('--mapping <file>', 'take these options from a file; those typed come first')
    .option('--save-mapping <file>', 'keep these options for the next file of the same source')
    .optionsGroup('Options:');

/** A problem is told with the flag as the user typed it. */
export function checkedFlags<Flags>(schema: z.ZodType<Flags>, flags: object): Flags {
  const checked = check(schema, flags);
  if ('value' in checked) return checked.value;
  const asFlag = (field: string): string => `--${field.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
  throw new UsageError(checked.problem.replace(/^\w+/, asFlag));
}
