import { chownSync, copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EmbeddedPostgres } from '#lib/database';
import { selfSigned } from '../support/certificate.js';
import { buy, sell } from '../support/commands.js';
import {
  Deployment,
  describeOnKafka,
  eventually,
  fairtape,
  ROOT,
  scratchFile,
  scratchFolder,
} from '../support/instance.js';
import { freePort, JavaBroker } from '../support/kafka-broker.cjs';
import { readTopic } from '../support/topics.js';
import { clientsOf, failingChecks, place, trade } from '../support/trading.js';

// These tests stop and wipe their broker, so they need one of their own.
const describeWithOwnBroker =
  process.env.CI === 'true' || JavaBroker.isAvailable() ? describeOnKafka : describe.skip;

describeWithOwnBroker('on Kafka with TLS and SCRAM, and Postgres with TLS', () => {
  const folder = scratchFolder();
  const { certificate, key } = selfSigned(folder);
  const postgres = new EmbeddedPostgres(folder);
  let broker, deployment, server, clients;

  const trades = async () =>
    (await readTopic(broker.address, deployment.topic('trades'))).map(({ value }) => JSON.parse(value));
  const feeCount = async () => (await clients.AAA.list('/v1/fees')).length;

  async function startPostgres() {
    await postgres.start();
    const cluster = join(folder, 'postgres');
    for (const name of ['server.crt', 'server.key']) {
      copyFileSync(join(folder, name), join(cluster, name));
      chownSync(join(cluster, name), statSync(cluster).uid, statSync(cluster).gid);
    }
    const admin = Object.assign(new Deployment(), { url: postgres.url });
    for (const statement of ['ALTER SYSTEM SET ssl = on', 'SELECT pg_reload_conf()'])
      await admin.sql(statement);
  }

  beforeAll(async () => {
    const secure = `localhost:${await freePort()}`;
    broker = new JavaBroker((usual) => ({
      listeners: `${usual.listeners},SASL_SSL://${secure}`,
      'advertised.listeners': `${usual['advertised.listeners']},SASL_SSL://${secure}`,
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      ...Object.fromEntries(
        [256, 512].map((bits) => [
          `listener.name.sasl_ssl.scram-sha-${bits}.sasl.jaas.config`,
          'org.apache.kafka.common.security.scram.ScramLoginModule required;',
        ]),
      ),
      'listener.name.sasl_ssl.plain.sasl.jaas.config':
        'org.apache.kafka.common.security.plain.PlainLoginModule required user_fairtape="kafka-secret";',
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': scratchFile(
        'keystore.pem',
        readFileSync(key, 'utf8') + readFileSync(certificate, 'utf8'),
      ),
    }));
    broker.formatOptions = [256, 512].map(
      (bits) => `--add-scram=SCRAM-SHA-${bits}=[name=fairtape,password=kafka-secret]`,
    );
    await startPostgres();
    await broker.start();
    const variables = {
      KAFKA_SSL_CA_FILE: certificate,
      KAFKA_SASL_MECHANISM: 'scram-sha-512',
      KAFKA_SASL_USERNAME: 'fairtape',
      KAFKA_SASL_PASSWORD: 'kafka-secret',
    };
    deployment = await Deployment.create({ kafka: secure, server: postgres.url, variables });
    deployment.variables.DATABASE_URL = `${deployment.url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full&sslrootcert=${certificate}`;
    server = await deployment.startWithVenue([], {
      NODE_OPTIONS: `--import=${pathToFileURL(join(ROOT, 'test/support/cut-relay.js'))}`,
    });
    clients = await clientsOf(deployment, server, 'AAA', 'BBB');
  });
  afterAll(async () => {
    await deployment?.stop();
    await Promise.all([broker?.remove(), postgres.stop('immediate')]);
  });

  test('every connection to Postgres is encrypted, and an unknown certificate is refused', async () => {
    const encrypted =
      "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'fairtape'";
    expect(await deployment.sql(encrypted)).toEqual([{ ssl: true }]);
    const distrustful = {
      ...deployment.variables,
      DATABASE_URL: deployment.variables.DATABASE_URL.replace(/&sslrootcert.*/, ''),
    };
    await expect(deployment.start(['--service', 'ledger'], distrustful)).rejects.toThrow(
      /cannot connect to the database: self.signed certificate/,
    );
  });

  test('the other mechanisms work too, and a wrong password is named', async () => {
    const topicsWith = (variables) => fairtape(['topics'], { ...deployment.variables, ...variables });
    const [plain, scram, wrong] = await Promise.all([
      topicsWith({ KAFKA_SASL_MECHANISM: 'plain' }),
      topicsWith({ KAFKA_SASL_MECHANISM: 'scram-sha-256' }),
      topicsWith({ KAFKA_SASL_PASSWORD: 'wrong' }),
    ]);
    expect([plain.status, scram.status, wrong.status]).toEqual([0, 0, 1]);
    expect(wrong.stderr).toMatch(/^fairtape: .*authentication failed/i);
  });

  test("a relay that dies after the first of one order's three trades sends all three, the repeat with the same id", async () => {
    await place(clients, ...[1, 2, 3].map((number) => sell(`s${number}`, 'BBB', 1, '12500')));
    await clients.AAA.post('/v1/orders/batch', { commands: [buy('b', 'AAA', 3, '12500')] }).catch(
      () => undefined,
    );
    await server.exited;
    expect(await trades()).toHaveLength(1);
    delete server.variables.NODE_OPTIONS;
    await server.start();
    await eventually(async () => expect([await feeCount(), (await trades()).length]).toEqual([3, 4]));
    const [first, ...again] = await trades();
    expect(again.map(({ tradeSequence }) => tradeSequence)).toEqual([1, 2, 3]);
    expect(again[0]).toEqual(first);
  });

  test('while the broker is down for longer than the client retries, orders are taken and health shows it; then all arrives', async () => {
    await broker.stop();
    await trade(clients, 'during');
    await eventually(async () =>
      expect(await failingChecks(server)).toEqual(
        expect.arrayContaining(['matching transport', 'ledger transport']),
      ),
    );
    expect((await server.as().get('/health/ready')).status).toBe(200);
    await trade(clients, 'still');
    await broker.start();
    await eventually(
      async () =>
        expect([
          await feeCount(),
          (await failingChecks(server)).filter((name) => name.endsWith('transport')),
        ]).toEqual([5, []]),
      120,
    );
  });

  test('topics lost with their broker are noticed as a gap, which is filled from the journal, and are published again', async () => {
    await trade(clients, 'lost-too');
    await eventually(async () => expect(await feeCount()).toBe(6));
    await broker.remove();
    // As if the relay had sent one more trade that no consumer read in time.
    await trade(clients, 'never-read');
    await deployment.sql(
      `UPDATE transport.cursors SET position = (SELECT position FROM matching.journal_head) WHERE journal = 'matching'`,
    );
    await broker.start();
    await trade(clients, 'on-the-new-broker');
    await eventually(async () => expect(await failingChecks(server)).toContain('ledger sequences'));
    await eventually(async () => expect(await feeCount()).toBe(8));

    expect((await deployment.run('republish')).status).toBe(0);
    await eventually(async () =>
      expect(new Set((await trades()).map(({ tradeId }) => tradeId)).size).toBe(8),
    );
    expect(await feeCount()).toBe(8);
    expect(server.stderr).not.toContain('kafka-secret');
  });
});
