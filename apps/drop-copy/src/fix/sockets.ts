import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import tls from 'node:tls';
import { type Log, SetupError } from '#lib/database';
import type { DropCopySettings } from '../settings.js';

const CONNECT_MILLIS = 10_000;

/** Where connections to the venue come from. */
export interface Sockets {
  /** Nothing if the venue has not called for a while. */
  next(): Promise<Socket | undefined>;
  close(): void;
}

export function dialling({ endpoint, tls: secure }: DropCopySettings): Sockets {
  let latest: Socket | undefined;
  return {
    async next() {
      const servername = net.isIP(endpoint.host) ? undefined : endpoint.host;
      const socket = secure ? tls.connect({ ...endpoint, ...secure, servername }) : net.connect(endpoint);
      const timer = setTimeout(() => socket.destroy(new Error('no answer')), CONNECT_MILLIS);
      latest = socket;
      try {
        await once(socket, secure ? 'secureConnect' : 'connect');
        return socket;
      } catch (error) {
        const { message, code } = error as NodeJS.ErrnoException;
        throw new Error(`cannot connect to the venue: ${code ?? message}`, { cause: error });
      } finally {
        clearTimeout(timer);
        latest = undefined;
      }
    },
    close: () => latest?.destroy(new Error('stopping')),
  };
}

const WAIT_MILLIS = 5000;
const TURN_AWAY_MILLIS = 2000;

/** A session has one connection, so a caller is turned away unless it is free by then. */
export async function listening({ endpoint, tls: secure }: DropCopySettings, log: Log): Promise<Sockets> {
  const callers = new Set<Socket>();
  let wake = (): void => undefined;
  const handOver = (socket: Socket): void => {
    callers.add(socket.on('error', () => undefined));
    setTimeout(() => callers.delete(socket) && socket.destroy(), TURN_AWAY_MILLIS);
    wake();
  };
  const server = secure
    ? tls
        .createServer({ ...secure, requestCert: !!secure.ca, handshakeTimeout: CONNECT_MILLIS }, handOver)
        .on('tlsClientError', ({ message }) => log.info({ reason: message }, 'a TLS handshake failed'))
    : net.createServer(handOver);
  await once(server.listen(endpoint), 'listening').catch((error: unknown) => {
    throw new SetupError(`FIX_LISTEN: ${(error as Error).message}`);
  });
  return {
    async next() {
      if ([...callers].every(({ destroyed }) => destroyed)) {
        const timer = setTimeout(() => wake(), WAIT_MILLIS);
        await new Promise<void>((resolve) => (wake = resolve));
        clearTimeout(timer);
      }
      const socket = [...callers].findLast(({ destroyed }) => !destroyed);
      if (socket) callers.delete(socket);
      return socket;
    },
    close() {
      server.close();
      wake();
    },
  };
}
