import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EmbeddedPostgres } from '#lib/database';
import { Deployment, eventually, Server } from '../../test/support/deployment.js';
import { JavaBroker } from '../../test/support/kafka-broker.cjs';

/** A Postgres, and perhaps a Kafka, in one folder, which can be copied while they are stopped. `notes` are kept with them. */
export class Site {
  static async during(folder, work, { kafka = existsSync(join(folder, 'kafka')) } = {}) {
    const site = new Site(folder, kafka);
    try {
      await site.#start();
      await work(site);
      writeFileSync(site.notesFile, JSON.stringify(site.notes));
    } finally {
      await site.deployment?.stop();
      await Promise.all([site.postgres.stop(), site.broker?.stop()]);
    }
  }

  constructor(folder, kafka) {
    mkdirSync(kafka ? join(folder, 'kafka') : folder, { recursive: true });
    this.folder = folder;
    this.notesFile = join(folder, 'notes.json');
    this.notes = existsSync(this.notesFile) ? JSON.parse(readFileSync(this.notesFile, 'utf8')) : {};
    this.postgres = new EmbeddedPostgres(folder);
    if (!kafka) return;
    this.broker = new JavaBroker(() => ({ 'log.dirs': 'data' }));
    Object.assign(this.broker, { folder: join(folder, 'kafka'), port: this.notes.kafkaPort });
  }

  async #start() {
    await Promise.all([this.postgres.start(), this.broker?.start()]);
    this.notes.kafkaPort = this.broker?.port;
    const { url } = this.postgres;
    const variables = {
      DATABASE_URL: url,
      KAFKA_BROKERS: this.broker?.address ?? '',
      FAIRTAPE_LEASE_SECONDS: '120',
      FAIRTAPE_DATA_DIR: this.folder,
    };
    this.deployment = Object.assign(new Deployment(), { url, variables });
  }

  server(args, variables, bin) {
    const server = new Server(args, { ...this.deployment.variables, ...variables }, bin);
    this.deployment.servers.push(server);
    return server;
  }

  async clientsOf(server) {
    this.notes.tokens ??= {};
    const clients = {};
    for (const name of ['AAA', 'BBB', 'CCC', 'NCM', 'supervisor', 'operator'])
      clients[name] = server.as((this.notes.tokens[name] ??= await this.deployment.token(name)));
    return clients;
  }
}

export async function taken(request) {
  const { status, body } = await request;
  if (status >= 300) throw new Error(`${status}: ${JSON.stringify(body)}`);
  return body;
}

export const caughtUp = (server) =>
  eventually(async () => {
    await sleep(1000);
    const { lag } = (await server.as().get('/health/ready')).body;
    if (lag.length === 0 || lag.some(({ events }) => events > 0)) throw new Error(JSON.stringify(lag));
  }, 3600);
