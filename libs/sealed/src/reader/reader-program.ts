// The process that reads sealed files for another. It ends with that one, or when it is let go.
import { getPriority, setPriority } from 'node:os';
import { openStore } from '../store/open-store.js';
import { ReaderServices, type Reply, type Request } from './services.js';

const NICER_BY = 5;
const NICEST = 19;

let services: ReaderServices | undefined;
const opened = openStore(process.argv[2] ?? '').then((store) => (services = new ReaderServices(store)));

async function serve({ id, service, args }: Request): Promise<Reply> {
  try {
    const offered = await opened;
    const work = offered[service].bind(offered) as (...given: unknown[]) => Promise<unknown>;
    return { id, result: await work(...args) };
  } catch (error) {
    return { id, fault: (error as Error).message };
  }
}

function leave(): void {
  services?.close();
  // An ordinary exit would wait for DuckDB's threads.
  process.kill(process.pid, 'SIGKILL');
}

// A terminal or an init system signals both processes, and the other may have requests to finish.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
process.on('disconnect', leave);
process.on('message', (request: Request) => {
  void serve(request).then((reply) => process.send?.(reply, () => undefined));
});
if (!process.connected) leave();
try {
  setPriority(Math.min(NICEST, getPriority() + NICER_BY));
} catch {
  // A sandbox may forbid it. The work is the same.
}
