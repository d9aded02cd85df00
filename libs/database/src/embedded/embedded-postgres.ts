import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { SetupError } from '../setup-error.js';
import { postgresBinaries } from './binaries.js';
import { handToPostgres, spawnPostgres } from './unprivileged.js';

const USER = 'fairtape';
const PASSWORD_FILE = 'fairtape.password';
const POLL_MILLIS = 50;
const RIVAL_START_MILLIS = 500;
const STARTING_UP = '57P03';
const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'max_connections=300',
  'max_wal_size=4GB',
  'jit=off',
];

/** A Postgres of our own, on loopback with a generated password, that keeps its data in a folder. */
export class EmbeddedPostgres {
  private readonly folder: string;
  private readonly cluster: string;
  private readonly passwordFile: string;
  private readonly logFile: string;
  private port = 0;
  private child: ChildProcess | undefined;

  constructor(folder: string) {
    this.folder = resolve(folder);
    this.cluster = join(this.folder, 'postgres');
    this.passwordFile = join(this.cluster, PASSWORD_FILE);
    this.logFile = join(this.folder, 'postgres.log');
  }

  get exists(): boolean {
    return existsSync(this.cluster);
  }

  get url(): string {
    return `postgres://${USER}:${readFileSync(this.passwordFile, 'utf8')}@127.0.0.1:${this.port}/postgres`;
  }

  /** A server that is running already, for another process or after a `kill -9`, is shared. */
  async start(): Promise<void> {
    if (!this.exists) await this.initialise();
    if (await this.adopt()) return;
    this.port = await freePort(this.port).catch(() => freePort(0));
    const options = [...SETTINGS, `port=${this.port}`].flatMap((setting) => ['-c', setting]);
    const child = spawnPostgres('postgres', this.cluster, (path) => ['-D', path, ...options], this.logFile);
    this.child = child;
    await once(child, 'spawn');
    child.unref();
    if (await this.answers(() => child.exitCode === null && child.signalCode === null)) return;
    // Of two processes that start together, one finds the other's server.
    await sleep(RIVAL_START_MILLIS);
    if (!(await this.adopt())) throw this.failure('did not start');
  }

  /** The last process to leave stops the server. */
  async leave(): Promise<void> {
    const others = "SELECT 1 FROM pg_stat_activity WHERE application_name = 'fairtape'";
    // The caller's own connections take a moment to end.
    for (let attempt = 0; attempt < 10; attempt++) {
      const { rowCount } = await this.ask(others).catch(() => ({ rowCount: 0 }));
      if (rowCount === 0) return this.stop();
      await sleep(POLL_MILLIS);
    }
  }

  /** `immediate` skips the checkpoint, so the next start recovers as after a crash. */
  async stop(mode: 'fast' | 'immediate' = 'fast'): Promise<void> {
    const pid = this.lockFile()?.pid;
    if (pid === undefined || !signal(pid, mode === 'fast' ? 'SIGINT' : 'SIGQUIT')) return;
    while (this.lockFile()?.pid === pid && signal(pid, 0)) await sleep(POLL_MILLIS);
    while (this.child?.exitCode === null && this.child.signalCode === null) await sleep(POLL_MILLIS);
  }

  private newStaging(): string {
    postgresBinaries(false);
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      return mkdtempSync(`${this.cluster}-`);
    } catch (error) {
      const cause = `cannot make a database in ${this.folder} (${(error as NodeJS.ErrnoException).code ?? ''})`;
      throw new SetupError(
        `${cause}. Set DATABASE_URL to use your own, or name another folder with --data-dir.`,
      );
    }
  }

  /** Built beside its place and then moved in, so an interrupted first start leaves nothing half made. */
  private async initialise(): Promise<void> {
    const staging = this.newStaging();
    try {
      writeFileSync(join(staging, PASSWORD_FILE), randomBytes(24).toString('base64url'), { mode: 0o600 });
      [staging, join(staging, PASSWORD_FILE)].forEach(handToPostgres);
      const options = [`--username=${USER}`, '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'];
      const args = (path: string): string[] => [
        '-D',
        join(path, 'data'),
        `--pwfile=${join(path, PASSWORD_FILE)}`,
        ...options,
      ];
      const [exitCode] = (await once(spawnPostgres('initdb', staging, args, this.logFile), 'exit')) as [
        number | null,
      ];
      if (exitCode !== 0) throw this.failure('could not be created');
      renameSync(join(staging, PASSWORD_FILE), join(staging, 'data', PASSWORD_FILE));
      if (!this.exists) renameSync(join(staging, 'data'), this.cluster);
    } finally {
      rmSync(staging, { recursive: true });
    }
  }

  private async adopt(): Promise<boolean> {
    const running = this.lockFile();
    if (running) this.port = running.port;
    return running !== undefined && this.answers(() => false);
  }

  private async ask(sql: string): Promise<pg.QueryResult> {
    const client = new pg.Client({ connectionString: this.url, connectionTimeoutMillis: 10_000 });
    await client.on('error', () => undefined).connect();
    return client.query(sql).finally(() => client.end());
  }

  private lockFile(): { pid: number; port: number } | undefined {
    try {
      const [pid, , , port] = readFileSync(join(this.cluster, 'postmaster.pid'), 'utf8')
        .split('\n')
        .map(Number);
      return pid && port ? { pid: Math.abs(pid), port } : undefined;
    } catch {
      return undefined;
    }
  }

  /** Waits through a server's start-up or crash recovery. The password proves that the server is ours. */
  private async answers(isWorthWaiting: () => boolean): Promise<boolean> {
    for (;;) {
      try {
        await this.ask('SELECT 1');
        return true;
      } catch (error) {
        if ((error as pg.DatabaseError).code !== STARTING_UP && !isWorthWaiting()) return false;
        await sleep(POLL_MILLIS);
      }
    }
  }

  private failure(what: string): SetupError {
    const lastLines = readFileSync(this.logFile, 'utf8').trim().split('\n').slice(-5).join('\n');
    return new SetupError(`the embedded Postgres ${what}. The end of ${this.logFile}:\n${lastLines}`);
  }
}

function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
