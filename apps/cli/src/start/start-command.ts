import { type Command, Option } from 'commander';
import { SERVICE_NAMES } from '#lib/contracts';
import { dataDirOption, detectorsOption, wholeNumber } from '../options.js';
import type { StartOptions } from './start.js';

export function addStartCommand(program: Command): void {
  program
    .command('start')
    .description('run all services in one process, or one on its own')
    .addOption(
      new Option('--service <name>', 'run only this service').choices([
        ...SERVICE_NAMES,
        'console',
        'drop-copy',
      ]),
    )
    .addOption(
      new Option('--demo', 'play a made-up trading day, once, and print tokens to try it').conflicts([
        'service',
        'venue',
      ]),
    )
    .option('--venue <file>', 'define or update members, products and instruments')
    .addOption(
      new Option('--port <number>', '0 picks a free one')
        .env('FAIRTAPE_PORT')
        .argParser(wholeNumber(0, 65_535))
        .default(8080),
    )
    .addOption(
      new Option('--host <address>', 'the address to listen on').env('FAIRTAPE_HOST').default('127.0.0.1'),
    )
    .addOption(detectorsOption())
    .addOption(dataDirOption())
    .action(async (options: StartOptions) => (await import('./start.js')).start(options));
}
