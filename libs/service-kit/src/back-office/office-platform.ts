import type { Command, ServiceName } from '#lib/contracts';
import type { Answer } from '#lib/kernel';
import { Problem } from '../http/problem.js';
import { Platform } from '../platform.js';
import type { Errand } from './errand.js';
import { type FromBackOffice, MISDIRECTED, type Outcome, resultOf } from './messages.js';
import { awaitTables, submitGivingWay } from './writer-errands.js';

export const tellWriters = (message: FromBackOffice): void => void process.send?.(message);

/** The back office's platform: it has the database, and reaches the writers by message. */
export class OfficePlatform extends Platform {
  private readonly calls = new Map<number, (outcome: Outcome) => void>();
  private lastId = 0;

  override processor(): never {
    throw new Problem(MISDIRECTED, 'needs-the-writer', "Only the writer's process can answer this.");
  }

  override tablesCaughtUp(service: ServiceName): Promise<void> {
    return this.run(awaitTables, service);
  }

  override submit(commands: readonly Command[]): Promise<Answer[]> {
    return this.run(submitGivingWay, commands);
  }

  override async run<Input, Result>({ name }: Errand<Input, Result>, input: Input): Promise<Result> {
    const id = ++this.lastId;
    tellWriters({ type: 'call', id, errand: name, input });
    return resultOf(await new Promise((resolve) => this.calls.set(id, resolve))) as Result;
  }

  override asJob<Input>(work: () => Promise<void>, ifLost: Errand<Input, void>, input: Input): Promise<void> {
    const id = ++this.lastId;
    tellWriters({ type: 'job-began', id, errand: ifLost.name, input });
    return super.asJob(work, ifLost, input).finally(() => tellWriters({ type: 'job-ended', id }));
  }

  settle(id: number, outcome: Outcome): void {
    this.calls.get(id)?.(outcome);
    this.calls.delete(id);
  }
}
