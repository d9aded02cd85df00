import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import type { OnModuleDestroy } from '@nestjs/common';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { ImportRecord } from '#lib/contracts';
import { Platform, Problem } from '#lib/service-kit';
import { FileProblem, LIMITS, lookAtFile, readTrades, sizeText } from '#lib/trade-files';
import { TimeZone } from '#lib/values';
import { endLostImport, readVenue } from './errands.js';
import { ImportJob } from './import-job.js';
import type { ImportQuery } from './import-query.js';
import { LogUpload } from './log-upload.js';
import { TradeUpload } from './trade-upload.js';
import type { Upload, UploadContext } from './upload.js';
import { withinMemory } from './within-memory.js';

/** Gives the import's record once the file has been read. The rest goes on in the background. */
export class StartImport extends Command<ImportRecord> {
  constructor(
    readonly upload: Readable,
    readonly query: ImportQuery,
    readonly actor: string,
    /** As its sender says. */
    readonly bytes: number,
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

/** One at a time: a trade file is held in memory, and each upload is set against those before it. */
@CommandHandler(StartImport)
export class StartImportHandler implements ICommandHandler<StartImport>, OnModuleDestroy {
  private isBusy = false;
  private latest: ImportRecord | undefined;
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
    // Its sender may see that an import has ended before it is put away, and send the next at once.
    if (this.latest && this.latest.state !== 'checking' && this.latest.state !== 'importing')
      await this.running;
    if (this.isBusy) throw new Problem(429, 'import-under-way', 'Another import is under way.', 2);
    this.isBusy = true;
    try {
      const job = await this.read(command);
      await job.save();
      this.latest = job.record;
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

  private async read({ upload, query, actor, bytes: size }: StartImport): Promise<ImportJob> {
    const { platform } = this;
    const venue = await platform.run(readVenue, undefined);
    if (!venue) throw new Problem(409, 'no-venue', 'There is no venue yet.');
    const [onlySource, other] = venue.sources ?? [];
    const context: UploadContext = {
      ...{ database: platform.database, venue, zone: TimeZone.named(venue.timeZone), query },
      source: query.source ?? (other ? undefined : onlySource?.id) ?? 'files',
      importId: randomBytes(6).toString('hex'),
      now: platform.clock.now(),
    };
    // The file is set against the tables, so they must have all that came before it.
    await platform.tablesCaughtUp('matching');
    const { isOrderLog, bytes } = query.as
      ? { isOrderLog: query.as === 'order-log', bytes: upload }
      : await lookAtFile(upload, { ...query, fileName: query.name });
    const job = (read: Upload): ImportJob => new ImportJob(platform, read, context, actor);
    if (!isOrderLog) return job(await tradeUploadOf(bytes, size, context));
    const log = await LogUpload.of(bytes, context);
    let isInUse = false;
    try {
      const fills = query.as ? undefined : await log.asTradeFile();
      isInUse = !fills;
      return job(fills ? await tradeUploadOf(fills, size, context) : log);
    } finally {
      if (!isInUse) await log.close();
    }
  }
}

async function tradeUploadOf(
  bytes: AsyncIterable<Buffer>,
  size: number,
  context: UploadContext,
): Promise<Upload> {
  if (size > LIMITS.fileBytes)
    throw new FileProblem(
      'past-limit',
      `The file is larger than the limit of ${sizeText(LIMITS.fileBytes)}.`,
    );
  return new TradeUpload(
    await readTrades(withinMemory(bytes), context.query, context.venue.timeZone),
    context,
  );
}
