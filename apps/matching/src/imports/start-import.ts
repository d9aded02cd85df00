import type { Readable } from 'node:stream';
import type { OnModuleDestroy } from '@nestjs/common';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { ImportRecord } from '#lib/contracts';
import { Platform, Problem } from '#lib/service-kit';
import { assumedProducts, FileProblem, quoted, readTrades } from '#lib/trade-files';
import { endLostImport, readVenue } from './errands.js';
import { ImportJob, type ImportQuery } from './import-job.js';
import { withinMemory } from './within-memory.js';

/** Gives the import's record once the file has been read. The rest goes on in the background. */
export class StartImport extends Command<ImportRecord> {
  constructor(
    readonly upload: Readable,
    readonly query: ImportQuery,
    readonly actor: string,
  ) {
    super();
  }
}

/** It carries the table's headers and the values that are not understood, so that a form can offer them for mapping. */
class UnreadableUpload extends Problem {
  constructor(private readonly problem: FileProblem) {
    super(problem.code === 'past-limit' ? 413 : 422, problem.code, problem.message);
  }

  override get document(): Problem['document'] & Pick<FileProblem, 'headers' | 'unknown'> {
    return { ...super.document, headers: this.problem.headers, unknown: this.problem.unknown };
  }
}

/** A file is held in memory while it is imported, so there is one at a time. */
@CommandHandler(StartImport)
export class StartImportHandler implements ICommandHandler<StartImport>, OnModuleDestroy {
  private isBusy = false;
  private running: Promise<unknown> = Promise.resolve();

  constructor(private readonly platform: Platform) {}

  async execute(command: StartImport): Promise<ImportRecord> {
    const { book, assumeMissing, range } = command.query;
    if (book && assumeMissing) {
      throw new Problem(
        400,
        'booking-needs-venue',
        'Only what the venue knows can be booked: leave out --assume-missing.',
      );
    }
    if (range && !assumeMissing) {
      throw new Problem(
        400,
        'invalid-request',
        "--range is only for --assume-missing. The venue's products have their own.",
      );
    }
    if (this.isBusy) throw new Problem(429, 'import-under-way', 'Another import is under way.', 2);
    this.isBusy = true;
    try {
      const job = await this.read(command);
      await job.save();
      const record = { ...job.record };
      this.running = this.platform
        .asJob(() => job.run(), endLostImport, record.importId)
        .finally(() => (this.isBusy = false));
      return record;
    } catch (error) {
      this.isBusy = false;
      throw error instanceof FileProblem ? new UnreadableUpload(error) : error;
    }
  }

  async onModuleDestroy(): Promise<void> {
    await this.running;
  }

  private async read({ upload, query, actor }: StartImport): Promise<ImportJob> {
    const venue = await this.platform.run(readVenue, undefined);
    if (!venue) throw new Problem(409, 'no-venue', 'There is no venue yet.');
    const file = await readTrades(withinMemory(upload), query, venue.timeZone);

    const assumed = assumedProducts(query.assumeMissing ? file.trades : [], venue, query.range, query.lot);
    const [first] = assumed.keys();
    if (first !== undefined) {
      const others = assumed.size > 1 ? ` and ${assumed.size - 1} more` : '';
      file.notes.push(`Not in the venue, and taken to be futures: ${quoted(first)}${others}.`);
    }
    return new ImportJob(this.platform, file, query, assumed, actor);
  }
}
