import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { id, type ImportRecord, type Product } from '#lib/contracts';
import { lagOf } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import type { Platform } from '#lib/service-kit';
import {
  type FileTrade,
  rangeOption,
  readOptions,
  reportedTrade,
  type RowFault,
  type TradeFile,
} from '#lib/trade-files';
import { type ImportTrade, standingOf } from './already-there.js';
import { tryTrades } from './errands.js';
import { ImportRecords } from './import-records.js';
import { faultOf } from './row-faults.js';

/** Small enough that a live order waits only briefly behind one batch. Once orders flow, the platform splits it. */
const TRADES_PER_BATCH = 250;
const FAULTS_KEPT = 1000;

const CONSUMERS = [
  { service: 'surveillance', topic: 'market' },
  { service: 'pricing', topic: 'market' },
] as const;
const EVENTS_AHEAD = 1000;
const LAG_POLL_MILLIS = 50;
const LAG_POLLS = 40;

const flag = (description: string) => z.stringbool().default(false).describe(description);

const repeatable = (option: 'column' | 'value' | 'ignore') =>
  z.preprocess((given) => (typeof given === 'string' ? [given] : given), readOptions.shape[option]);

export const importQuery = z.strictObject({
  ...readOptions.shape,
  column: repeatable('column'),
  value: repeatable('value'),
  ignore: repeatable('ignore'),
  name: id.optional().describe("The file's name, for the list of imports."),
  dryRun: flag('Check every row, and import nothing.'),
  book: flag('Book fees and clearing contracts too.'),
  skipBadRows: flag('Import the good rows even if others are bad.'),
  assumeMissing: flag(
    'Take members and instruments that the venue lacks, for this import only. Not with `book`.',
  ),
  range: rangeOption
    .optional()
    .describe('With `assumeMissing`: the mistrade range of those instruments, such as 2%.'),
});
export type ImportQuery = z.infer<typeof importQuery>;

/** One uploaded file on its way in. Every row is checked before the first is imported. */
export class ImportJob {
  readonly record: ImportRecord;
  private readonly records: ImportRecords;
  private readonly badRows = new Set<number>();

  constructor(
    private readonly platform: Platform,
    private readonly file: TradeFile,
    private readonly query: ImportQuery,
    private readonly assumed: Map<string, Product>,
    actor: string,
  ) {
    const { format, headers, columns, unreadColumns, trades, passedOver, notes } = file;
    this.records = new ImportRecords(platform.database);
    this.record = {
      importId: randomBytes(6).toString('hex'),
      at: platform.clock.now(),
      actor,
      name: query.name,
      state: 'checking',
      dryRun: query.dryRun,
      booked: query.book,
      format,
      headers: headers.map((header) => header.slice(0, 200)),
      columns,
      unreadColumns: unreadColumns.map((header) => header.slice(0, 200)),
      trades: trades.length,
      checked: 0,
      alreadyThere: 0,
      fresh: 0,
      imported: 0,
      badRows: 0,
      faults: [],
      passedOver,
      notes,
    };
    this.addFaults(file.faults);
  }

  save(): Promise<void> {
    return this.records.save(this.record);
  }

  /** Never rejects. What an interrupted import has committed stays, and the next upload of the file passes over it. */
  async run(): Promise<void> {
    const { record, query, platform } = this;
    try {
      const fresh = await this.check();
      const isRefused = record.badRows > 0 && !query.skipBadRows;
      if (!isRefused && !query.dryRun) await this.enter(fresh);
      record.state = isRefused ? 'refused' : 'done';
    } catch (error) {
      record.state = 'interrupted';
      platform.log.warn({ err: error, importId: record.importId }, 'an import was interrupted');
    }
    await this.save().catch((error: unknown) =>
      platform.log.error({ err: error }, "an import's record was not saved"),
    );
  }

  private async check(): Promise<FileTrade[]> {
    const { platform, record } = this;
    const fresh: FileTrade[] = [];
    await this.inBatches(this.file.trades, async (trades, commands) => {
      const standings = await standingOf(platform.database, commands);
      const refusals = await platform.run(tryTrades, commands);
      const outcomes = standings.map((standing, index) =>
        standing === 'new' ? (refusals[index] ?? 'new') : standing,
      );
      this.refuse(trades, outcomes);
      fresh.push(...trades.filter((_, index) => outcomes[index] === 'new'));
      record.checked += trades.length;
      record.alreadyThere += outcomes.filter((outcome) => outcome === 'there').length;
      record.fresh = fresh.length;
    });
    return fresh;
  }

  private async enter(fresh: FileTrade[]): Promise<void> {
    const { platform, record } = this;
    record.state = 'importing';
    await this.save();
    try {
      await this.inBatches(fresh, async (trades, commands) => {
        const answers = await platform.submit(commands);
        this.refuse(trades, answers);
        record.imported += answers.filter((answer) => !(answer instanceof Refusal)).length;
        await this.letConsumersCatchUp();
      });
    } finally {
      await platform.submit([{ type: 'endImport', importId: record.importId }]);
    }
  }

  private async inBatches(
    all: FileTrade[],
    work: (trades: FileTrade[], commands: ImportTrade[]) => Promise<void>,
  ): Promise<void> {
    for (let start = 0; start < all.length; start += TRADES_PER_BATCH) {
      this.platform.stopping.signal.throwIfAborted();
      const trades = all.slice(start, start + TRADES_PER_BATCH);
      await work(
        trades,
        trades.map((trade) => this.commandFor(trade)),
      );
      await this.save();
    }
  }

  private commandFor(trade: FileTrade): ImportTrade {
    const { importId, actor } = this.record;
    const reported = reportedTrade(trade);
    const assume = this.query.assumeMissing ? { product: this.assumed.get(reported.instrument) } : undefined;
    return {
      type: 'importTrade',
      importId,
      tradedAt: trade.at,
      ...reported,
      book: this.query.book,
      assume,
      actor,
    };
  }

  /** Live trades queue behind imported ones, so the import stays only a little ahead. It waits for no service that is down. */
  private async letConsumersCatchUp(): Promise<void> {
    for (let poll = 0; poll < LAG_POLLS; poll++) {
      const lags = await lagOf(this.platform.database, [...CONSUMERS]);
      if (lags.every(({ events }) => events <= EVENTS_AHEAD || events > EVENTS_AHEAD * 5)) return;
      await sleep(LAG_POLL_MILLIS);
    }
  }

  private refuse(trades: FileTrade[], outcomes: unknown[]): void {
    const faults = trades.flatMap((trade, index) => {
      const outcome = outcomes[index];
      return outcome instanceof Refusal ? [faultOf(trade, outcome, this.file)] : [];
    });
    if (faults.length > 0) this.addFaults(faults);
  }

  private addFaults(faults: RowFault[]): void {
    const { record } = this;
    for (const { row } of faults) this.badRows.add(row);
    record.badRows = this.badRows.size;
    record.faults = [...record.faults, ...faults]
      .sort((one, other) => one.row - other.row)
      .slice(0, FAULTS_KEPT);
  }
}
