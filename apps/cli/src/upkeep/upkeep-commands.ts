import { userInfo } from 'node:os';
import { Argument, type Command, Option } from 'commander';
import { SERVICE_NAMES, type ServiceName } from '#lib/contracts';
import { type DataDirOption, dataDirOption, dayValue, wholeNumber } from '../options.js';
import { UsageError } from '../usage-error.js';
import type { VerifyOptions } from './verify.js';

const services = (): Argument => new Argument('[services...]', 'default: all').choices(SERVICE_NAMES);
const orAll = (names: ServiceName[]): readonly ServiceName[] =>
  names.length > 0 ? [...new Set(names)] : SERVICE_NAMES;

export function addUpkeepCommands(program: Command): void {
  const onDatabase = (parent: Command, name: string, description: string): Command =>
    parent.command(name).description(description).addOption(dataDirOption());

  program
    .command('status')
    .description('show the health and lag of a running instance')
    .addOption(new Option('--url <address>').env('FAIRTAPE_URL').default('http://127.0.0.1:8080'))
    .action(async ({ url }: { url: string }) => (await import('./status.js')).status(url));

  onDatabase(program, 'verify', 'check the journals, all that is made from them, and that the services agree')
    .addArgument(services())
    .option('--from <day>', 'check only the sealed files, from this day', dayValue)
    .option('--to <day>', 'check only the sealed files, up to this day', dayValue)
    .option('--files <location>', 'check the sealed files in this folder or s3:// address, with no database')
    .option(
      '--public-key <file>',
      'the keys that may have signed them; default: those beside the signing key',
    )
    .action(async (names: ServiceName[], { files, ...options }: VerifyOptions & { files?: string }) => {
      if (files === undefined) return (await import('./verify.js')).verify(orAll(names), options);
      if (!options.publicKey) throw new UsageError('--files needs --public-key');
      return (await import('../sealing/verify-sealed.js')).verifyFiles(files, options.publicKey, options);
    });

  onDatabase(program, 'rebuild', 'make everything but the journals again')
    .addArgument(services())
    .action(async (names: ServiceName[], { dataDir }: DataDirOption) =>
      (await import('./rebuild.js')).rebuild(orAll(names), dataDir),
    );

  onDatabase(program, 'resume', 'let a service try a stopped product again')
    .addArgument(new Argument('<service>').choices(SERVICE_NAMES))
    .argument('<product>')
    .action(async (service: ServiceName, product: string, { dataDir }: DataDirOption) =>
      (await import('./resume.js')).resume(service, product, dataDir),
    );

  onDatabase(program, 'set-clock-back', 'return to the true time after one from the future was journalled')
    .option('--actor <name>', 'who is journalled as having done it; default: the system user')
    .action(async ({ actor = userInfo().username, dataDir }: DataDirOption & { actor?: string }) =>
      (await import('./set-clock-back.js')).setClocksBack(actor, dataDir),
    );

  onDatabase(program, 'republish', "publish services' journals to Kafka again, from the start")
    .addArgument(services())
    .action(async (names: ServiceName[], { dataDir }: DataDirOption) =>
      (await import('./kafka-repair.js')).republish(orAll(names), dataDir),
    );

  onDatabase(program, 'topics', "check the replication and retention of Fairtape's Kafka topics").action(
    async ({ dataDir }: DataDirOption) => (await import('./kafka-repair.js')).reportTopics(dataDir),
  );

  onDatabase(program, 'set-fix-sequence', "show or set the next sequence numbers of a source's FIX session")
    .argument('<source>')
    .option('--incoming <number>', 'the next from the venue', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--outgoing <number>', 'the next to the venue', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .action(async (source: string, options: DataDirOption & { incoming?: number; outgoing?: number }) =>
      (await import('./set-fix-sequence.js')).setFixSequence(source, options, options.dataDir),
    );

  const letters = program.command('dead-letters').description('messages that a consumer set aside');
  onDatabase(letters, 'list', 'print the open ones as JSON Lines').action(
    async ({ dataDir }: DataDirOption) => (await import('./kafka-repair.js')).listDeadLetters(dataDir),
  );
  for (const [name, outcome, description] of [
    ['retry', 'retried', 'put them on their topics again'],
    ['dismiss', 'dismissed', 'end their alarm; they stay stored'],
  ] as const) {
    onDatabase(letters, name, description)
      .argument('<ids...>', 'as listed')
      .action(async (ids: string[], { dataDir }: DataDirOption) =>
        (await import('./kafka-repair.js')).closeDeadLetters(ids, outcome, dataDir),
      );
  }

  onDatabase(program, 'backup', 'write all data to one file; the services can keep running')
    .argument('<file>')
    .action(async (file: string, { dataDir }: DataDirOption) =>
      (await import('./backup.js')).backup(file, dataDir),
    );

  onDatabase(program, 'restore', 'fill a new, empty database from a backup')
    .argument('<file>')
    .option('--sealed-from <location>', 'where to copy its sealed files from; default: where they were')
    .action(async (file: string, { dataDir, sealedFrom }: DataDirOption & { sealedFrom?: string }) =>
      (await import('./restore.js')).restore(file, dataDir, sealedFrom),
    );
}
