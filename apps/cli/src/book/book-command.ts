import type { Command } from 'commander';
import { withReadingOptions } from '../reading-options.js';

export function addBookCommand(program: Command): void {
  const command = program
    .command('book')
    .description('show the order book that an order log gives; needs no server')
    .argument('<file>', 'an order log in any format that screen reads; - for standard input')
    .option('--at <time>', 'such as 2026-03-16T10:00:00+01:00 (default: the end of the log)')
    .option('--levels <count>', 'price levels on each side (default: 10)')
    .option('--json', 'print JSON Lines; without --at, the book after each row that changes it');
  withReadingOptions(command, 'show only this one; it also stands for rows that name none').action(
    async (file: string, flags: object) => {
      const { book } = await import('./book.js');
      await book(file, flags);
    },
  );
}
