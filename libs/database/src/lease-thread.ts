// The thread behind `Lease`. It loads nothing but the driver, because every process with a writer has one.
import { parentPort, workerData } from 'node:worker_threads';
import pg from 'pg';

export interface LeaseTerms {
  connection: pg.ClientConfig;
  leaseMillis: number;
  longestStepMillis: number;
  heartbeatMillis: number;
}
export type LeaseRequest = { type: 'alive' } | { type: 'lock'; lock: string } | { type: 'close' };
export type LeaseNews = { type: 'tried'; lock: string; isWon: boolean } | { type: 'lost'; reason: string };

const { connection, leaseMillis, longestStepMillis, heartbeatMillis } = workerData as LeaseTerms;
const tell = (news: LeaseNews): void => parentPort?.postMessage(news);

let session: pg.Client | undefined;
let lastTurn: Promise<unknown> = Promise.resolve();
let heardAt = performance.now();

function inTurn(work: () => Promise<unknown>): void {
  lastTurn = lastTurn.then(work);
}

async function drop(client: pg.Client | undefined, reason: string): Promise<void> {
  if (client && client === session) {
    session = undefined;
    tell({ type: 'lost', reason });
  }
  await client?.end().catch(() => undefined);
}

async function tryLock(lock: string): Promise<void> {
  const client = session ?? new pg.Client({ ...connection, query_timeout: leaseMillis });
  try {
    if (!session) {
      await client.on('error', ({ message }) => void drop(client, message)).connect();
      await client.query(`SET idle_session_timeout = ${leaseMillis}`);
      session = client;
    }
    const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS won';
    const { rows } = await client.query<{ won: boolean }>(sql, [lock]);
    tell({ type: 'tried', lock, isWon: rows[0]?.won === true && client === session });
  } catch (error) {
    void drop(client, (error as Error).message);
    tell({ type: 'tried', lock, isWon: false });
  }
}

async function beat(): Promise<void> {
  const client = session;
  if (performance.now() - heardAt > longestStepMillis)
    void drop(client, `the main thread did not answer for ${longestStepMillis / 1000} s`);
  else await client?.query('SELECT 1').catch((error: unknown) => void drop(client, (error as Error).message));
  setTimeout(inTurn, heartbeatMillis, beat);
}

parentPort?.on('message', (request: LeaseRequest) => {
  heardAt = performance.now();
  if (request.type === 'lock') inTurn(() => tryLock(request.lock));
  if (request.type === 'close') inTurn(() => drop(session, 'closed').then(() => process.exit()));
});
inTurn(beat);
