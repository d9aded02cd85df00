// Plain Node, with nothing of Jest, because the chaos run and the benchmark use it too.
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { liveVenue } from './venue.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const BIN = join(ROOT, 'dist/apps/cli/src/main.js');

/** Only there to end a test that hangs. The product's background work stands back, so on a busy machine it takes minutes. */
export const PATIENCE_SECONDS = 240;

/** Repeats a check until it stops throwing, for what happens after a command has been answered. */
export async function eventually(check, seconds = PATIENCE_SECONDS) {
  for (const giveUpAt = Date.now() + seconds * 1000; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > giveUpAt) throw error;
    }
  }
}

/** Removed when the test run ends. */
export const scratchFolder = () => mkdtempSync(join(process.env.TEST_SCRATCH, 'scratch-'));

export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

const environment = (variables) => ({ ...process.env, DATABASE_URL: '', KAFKA_BROKERS: '', ...variables });

/** Runs the built command line to its end, or until `signal` kills it. */
export function fairtape(args, variables = {}, signal = undefined) {
  return new Promise((resolve) => {
    const options = { env: environment(variables), maxBuffer: 1 << 28, signal, killSignal: 'SIGKILL' };
    execFile(process.execPath, [BIN, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

/** One `fairtape start`, as a process of its own. */
export class Server {
  static async start(args, variables) {
    const server = new Server(args, variables);
    await server.start();
    return server;
  }

  constructor(args, variables, bin = BIN) {
    Object.assign(this, { args, variables, bin, port: 0 });
  }

  /** After a stop or a kill, it comes back on the same port. */
  async start() {
    Object.assign(this, { stdout: '', stderr: '' });
    this.process = spawn(process.execPath, [this.bin, 'start', '--port', this.port, ...this.args], {
      env: environment(this.variables),
    });
    this.exited = once(this.process, 'close');
    this.process.stderr.on('data', (data) => (this.stderr += data));
    this.url = await new Promise((resolve, reject) => {
      this.process.stdout.on('data', (data) => {
        const address = /listening on (\S+)/.exec((this.stdout += data));
        if (address) resolve(address[1]);
      });
      this.exited.then(() => reject(new Error(`fairtape start ended:\n${this.stderr}`)));
    });
    this.port = new URL(this.url).port;
  }

  /** Gives the exit code. */
  async stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return (await this.exited)[0];
  }

  /** `server.as(token).post('/v1/orders', order)` gives `{ status, headers, body }`. */
  as(token) {
    const send = (method) => async (path, body, extraHeaders) => {
      const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
      const headers = {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...extraHeaders,
      };
      const response = await fetch(this.url + path, {
        method,
        headers,
        body: isRaw ? body : JSON.stringify(body),
      });
      const isJson = /json/.test(response.headers.get('content-type'));
      return {
        status: response.status,
        headers: response.headers,
        body: await (isJson ? response.json() : response.text()),
      };
    };
    const methods = Object.fromEntries(
      ['get', 'post', 'put', 'patch', 'delete'].map((name) => [name, send(name.toUpperCase())]),
    );
    /** Every item of a list, oldest first. */
    const list = async (path, cursor) => {
      const { status, body } = await methods.get(
        `${path}${path.includes('?') ? '&' : '?'}order=asc&limit=1000${cursor ? `&cursor=${cursor}` : ''}`,
      );
      if (status !== 200) throw new Error(`GET ${path}: ${JSON.stringify(body)}`);
      return body.next ? [...body.items, ...(await list(path, body.next))] : body.items;
    };
    return { ...methods, list, token };
  }
}

/** A new database, and new topics with `kafka`, with the servers started on them. */
export class Deployment {
  servers = [];

  static async create({ kafka = false, server = process.env.TEST_DATABASE_URL, variables } = {}) {
    const name = `test_${randomBytes(6).toString('hex')}`;
    await query(server, `CREATE DATABASE ${name}`);
    const url = Object.assign(new URL(server), { pathname: name }).toString();
    const broker = kafka && {
      KAFKA_BROKERS: kafka === true ? process.env.TEST_KAFKA_BROKERS : kafka,
      KAFKA_TOPIC_PREFIX: name,
      KAFKA_PARTITIONS: '3',
    };
    return Object.assign(new Deployment(), {
      name,
      url,
      variables: {
        DATABASE_URL: url,
        FAIRTAPE_DATA_DIR: join(process.env.TEST_SCRATCH, name),
        FAIRTAPE_LEASE_SECONDS: '6',
        ...broker,
        ...variables,
      },
    });
  }

  async start(args = [], variables = {}) {
    const server = new Server(args, { ...this.variables, ...variables });
    this.servers.push(server);
    await server.start();
    return server;
  }

  /** Matching or all services, with a venue. */
  startWithVenue(args = [], variables = {}, venue = liveVenue()) {
    return this.start([...args, '--venue', scratchFile('venue.json', JSON.stringify(venue))], variables);
  }

  /** `token('AAA')` is a member's; `token('supervisor', 'second')` names another person in that role. */
  async token(memberOrRole, name = memberOrRole) {
    const isRole = ['analyst', 'supervisor', 'operator'].includes(memberOrRole);
    const token = `ft_${randomBytes(32).toString('base64url')}`;
    await this.sql(
      'INSERT INTO access.tokens (token_id, hash, name, role, member) VALUES ($1, sha256($2), $3, $4, $5)',
      [
        token.slice(-12),
        Buffer.from(token),
        name,
        isRole ? memberOrRole : 'member',
        isRole ? null : memberOrRole,
      ],
    );
    return token;
  }

  sql(text, values) {
    return query(this.url, text, values);
  }

  /** A service's chunks, unpacked. */
  async journal(service) {
    const { Journal } = await import('#lib/event-log');
    const chunks = [];
    for await (const chunk of new Journal(service).chunks({ query: (...given) => this.sql(...given) }))
      chunks.push(chunk);
    return chunks;
  }

  run(...args) {
    return fairtape(args, this.variables);
  }

  topic(name) {
    return `${this.name}.${name}.v1`;
  }

  async stop() {
    await Promise.all(this.servers.map((server) => server.stop('SIGKILL')));
  }
}

async function query(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}
