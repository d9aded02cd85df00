import { setTimeout as sleep } from 'node:timers/promises';
import type { ImportRecord } from '#lib/contracts';
import { lagOf } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import type { Platform } from '#lib/service-kit';
import { FileProblem, quoted, type RowFault } from '#lib/trade-files';
import type { ToldFact } from '../domain/index.js';
import { takeFacts, type Telling } from '../sources/take-facts.js';
import { tryFacts } from './errands.js';
import { ImportRecords } from './import-records.js';
import { faultOf } from './row-faults.js';
import type { Portion, Step, Upload, UploadContext } from './upload.js';

const ROWS_LISTED = 1000;
const SAVE_MILLIS = 500;

const CONSUMERS = [
  { service: 'surveillance', topic: 'market' },
  { service: 'pricing', topic: 'market' },
] as const;
const EVENTS_AHEAD = 1000;
const LAG_POLL_MILLIS = 50;
const LAG_POLLS = 40;

/** One uploaded file on its way in. Every row is checked before the first is imported. */
export class ImportJob {
  readonly record: ImportRecord;
  private readonly records: ImportRecords;
  private savedAt = 0;

  constructor(
    private readonly platform: Platform,
    private readonly upload: Upload,
    private readonly context: UploadContext,
    actor: string,
  ) {
    const { importId, now: at, source, query } = context;
    this.records = new ImportRecords(platform.database);
    this.record = {
      ...{ importId, at, actor, name: query.name, source },
      ...{ state: 'checking', dryRun: query.dryRun, booked: query.book },
      ...this.description(),
      ...{ trades: upload.size, checked: 0, alreadyThere: 0, fresh: 0, imported: 0, badRows: 0, faults: [] },
      ...{ cancelled: 0, corrected: 0, changes: [], oddities: {} },
    };
  }

  save(): Promise<void> {
    this.savedAt = performance.now();
    return this.records.save(this.record);
  }

  /** Never rejects. What an interrupted import has committed stays, and the next upload of the file passes over it. */
  async run(): Promise<void> {
    const { record, platform, upload } = this;
    const { query } = this.context;
    try {
      await this.eachPortion((portion) => this.check(portion));
      Object.assign(record, this.description());
      const isRefused = record.badRows > 0 && !query.skipBadRows;
      if (!isRefused && !query.dryRun) await this.enterAll();
      record.state = isRefused ? 'refused' : 'done';
    } catch (error) {
      const isUnreadable = error instanceof FileProblem && record.state === 'checking';
      record.state = isUnreadable ? 'refused' : 'interrupted';
      if (isUnreadable) record.problem = error.message;
      else platform.log.warn({ err: error, importId: record.importId }, 'an import was interrupted');
    }
    await Promise.all([this.save(), upload.close()]).catch((error: unknown) =>
      platform.log.error({ err: error }, 'an import was not put away'),
    );
  }

  private description(): ReturnType<Upload['describe']> {
    const { headers, unreadColumns = [], notes, ...about } = this.upload.describe();
    const [first, ...others] = [...this.upload.assumed.keys()].filter((name) => !name.startsWith('\0'));
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    const short = (texts: string[]): string[] => texts.map((text) => text.slice(0, 200));
    return {
      ...about,
      headers: short(headers),
      unreadColumns: short(unreadColumns),
      notes:
        first === undefined
          ? notes
          : [...notes, `Not in the venue, and taken to be futures: ${quoted(first)}${more}.`],
    };
  }

  private async eachPortion(work: (portion: Portion) => Promise<void>): Promise<void> {
    for await (const portion of this.upload.portions()) {
      this.platform.stopping.signal.throwIfAborted();
      await work(portion);
      if (performance.now() - this.savedAt > SAVE_MILLIS) await this.save();
    }
  }

  private async check(portion: Portion): Promise<void> {
    const { record } = this;
    const faults = [...(portion.faults ?? [])];
    const steps = await this.admitted(portion);
    for (const { row, outcome, change, facts } of steps.filter((step) => step.outcome !== 'retold')) {
      if (outcome !== 'cancels') record.checked++;
      if (outcome instanceof Refusal) faults.push(faultOf(row, facts[0], outcome, record.columns));
      if (outcome === 'new') record.fresh++;
      if (outcome === 'there') record.alreadyThere++;
      if (outcome === 'cancels') record.cancelled = (record.cancelled ?? 0) + 1;
      if (outcome === 'corrects') record.corrected = (record.corrected ?? 0) + 1;
      if (change && (record.changes?.length ?? 0) < ROWS_LISTED) record.changes?.push(change);
    }
    if (record.kind === 'order-log') record.trades = record.checked;
    this.addFaults(faults);
  }

  /** The steps, with the refusals that the venue would give. */
  private async admitted(portion: Portion): Promise<Step[]> {
    const facts = portion.steps.flatMap((step) => step.facts);
    const refusals = facts.length > 0 ? await this.platform.run(tryFacts, this.telling(facts, portion)) : [];
    return portion.steps.map((step) => {
      const refusal = refusals.splice(0, step.facts.length).find(Boolean);
      return refusal && step.outcome !== 'retold' ? { ...step, outcome: refusal } : step;
    });
  }

  private async enterAll(): Promise<void> {
    const { platform, record } = this;
    if (record.fresh + (record.cancelled ?? 0) + (record.corrected ?? 0) === 0) return;
    record.state = 'importing';
    await this.save();
    try {
      await this.eachPortion((portion) => this.enter(portion));
    } finally {
      await platform.submit([{ type: 'endImport', importId: record.importId }]);
    }
  }

  private async enter(portion: Portion): Promise<void> {
    const { platform, record } = this;
    // With no bad rows there is nothing to leave out.
    const all = record.badRows > 0 ? await this.admitted(portion) : portion.steps;
    const steps = all.filter(({ outcome, facts }) => facts.length > 0 && !(outcome instanceof Refusal));
    const owners = steps.flatMap((step) => step.facts.map((fact) => ({ step, fact })));
    if (owners.length === 0) return;
    const result = await takeFacts(
      platform,
      this.telling(
        owners.map(({ fact }) => fact),
        portion,
      ),
    );
    if (result instanceof Refusal) throw new Error(result.message);

    const refused = result.refused.flatMap(({ index, code, message }) => {
      const { step, fact } = owners[index] ?? {};
      return step && step.outcome !== 'retold'
        ? { step, fault: faultOf(step.row, fact, new Refusal(code, message), record.columns) }
        : [];
    });
    this.addFaults(refused.map(({ fault }) => fault));
    record.imported += steps.filter(
      (step) => step.outcome === 'new' && !refused.some((one) => one.step === step),
    ).length;
    const oddities = (record.oddities ??= {});
    for (const [kind, count] of Object.entries(result.oddities))
      oddities[kind] = (oddities[kind] ?? 0) + count;
    await this.letConsumersCatchUp();
  }

  private telling(facts: ToldFact[], { lacks }: Portion): Telling {
    const { importId, source, query } = this.context;
    const names = new Set(facts.map(({ instrument, product = '' }) => instrument ?? `\0${product}`));
    const assumed = [...names].flatMap((name) => {
      const product = this.upload.assumed.get(name);
      return product ? [[name, product] as const] : [];
    });
    const assume = query.assumeMissing ? Object.fromEntries(assumed) : undefined;
    return { source, importId, facts, lacks, book: query.book, assume, actor: this.record.actor };
  }

  /** Live trades queue behind imported ones, so the import stays only a little ahead. It waits for no service that is down. */
  private async letConsumersCatchUp(): Promise<void> {
    for (let poll = 0; poll < LAG_POLLS; poll++) {
      const lags = await lagOf(this.platform.database, [...CONSUMERS]);
      if (lags.every(({ events }) => events <= EVENTS_AHEAD || events > EVENTS_AHEAD * 5)) return;
      await sleep(LAG_POLL_MILLIS);
    }
  }

  private addFaults(faults: RowFault[]): void {
    const { record } = this;
    if (faults.length === 0) return;
    record.badRows += new Set(faults.map(({ row }) => row)).size;
    record.faults = [...record.faults, ...faults]
      .sort((one, other) => one.row - other.row)
      .slice(0, ROWS_LISTED);
  }
}
