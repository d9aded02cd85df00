import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { present } from '#lib/values';
import { SealedFault } from '../fault.js';
import type { Arguments, Reply, Request, Result, Service } from './services.js';

const DISMISS_AFTER_MILLIS = 60_000;

/** Found from the package's root, because another process cannot run the sources as Jest does. */
const compiledProgram = (): string =>
  join(
    createRequire(import.meta.url).resolve('fairtape/package.json'),
    '../dist/libs/sealed/src/reader/reader-program.js',
  );

/** One life of the process that has DuckDB and the S3 client, so that no writer shares a thread or a heap with them. */
class ReaderProcess {
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly waiting = new Map<number, (reply: Omit<Reply, 'id'>) => void>();
  private lastId = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(location: string) {
    this.child = fork(compiledProgram(), [location], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const fail = (): void => {
      this.isAlive = false;
      for (const settle of this.waiting.values()) settle({ fault: 'the reader of sealed files has ended' });
    };
    this.child.on('message', (reply: Reply) => this.waiting.get(reply.id)?.(reply));
    this.child.on('error', fail).on('disconnect', fail).unref();
  }

  async ask(request: Omit<Request, 'id'>): Promise<unknown> {
    const { child, waiting } = this;
    const id = ++this.lastId;
    clearTimeout(this.idleTimer);
    child.channel?.ref();
    const { result, fault } = await new Promise<Omit<Reply, 'id'>>((settle) => {
      waiting.set(id, settle);
      child.send({ id, ...request });
    });
    waiting.delete(id);
    if (waiting.size === 0) {
      child.channel?.unref();
      this.idleTimer = setTimeout(() => this.dismiss(), DISMISS_AFTER_MILLIS).unref();
    }
    if (fault !== undefined) throw new SealedFault(fault);
    return result;
  }

  dismiss(): void {
    this.isAlive = false;
    if (this.child.connected) this.child.disconnect();
  }
}

let location: string | undefined;
let current: ReaderProcess | undefined;

/** Says where this process finds sealed files. Nothing is started or loaded before one is read. */
export function sealedFilesAreIn(given: string): void {
  if (given !== location) current?.dismiss();
  location = given;
}

export function askReader<Name extends Service>(
  service: Name,
  ...args: Arguments<Name>
): Promise<Result<Name>> {
  if (!current?.isAlive) current = new ReaderProcess(present(location, 'the place of sealed files'));
  return current.ask({ service, args }) as Promise<Result<Name>>;
}
