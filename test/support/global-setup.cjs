const { mkdtempSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Client } = require('pg');
const { newBroker } = require('./kafka-broker.cjs');

/** Starts the Postgres and the Kafka that the integration tests share. Each test has its own database and topics. */
module.exports = async function setUp() {
  const { EmbeddedPostgres } = await import('../../dist/libs/database/src/embedded/embedded-postgres.js');
  const folder = mkdtempSync(join(tmpdir(), 'fairtape-test-'));
  const postgres = new EmbeddedPostgres(folder);
  const { KAFKA_BROKERS, CI } = process.env;
  const broker = KAFKA_BROKERS ? undefined : newBroker();
  if (!KAFKA_BROKERS && !broker && CI === 'true') {
    throw new Error('No Kafka can be had: set KAFKA_BROKERS, or install Java 17 and Maven, or Docker.');
  }
  globalThis.shared = { folder, postgres, broker };
  const [database, kafka] = await Promise.allSettled([postgres.start(), broker?.start()]);
  if (database.reason || (kafka.reason && CI === 'true')) {
    await require('./global-teardown.cjs')();
    throw database.reason ?? kafka.reason;
  }
  if (kafka.reason) console.error(kafka.reason.message);

  // These guard only against a crash of the machine itself, which no test can cause.
  const client = new Client(postgres.url);
  await client.connect();
  for (const statement of [
    'ALTER SYSTEM SET fsync = off',
    'ALTER SYSTEM SET full_page_writes = off',
    'SELECT pg_reload_conf()',
  ])
    await client.query(statement);
  await client.end();

  process.env.TEST_SCRATCH = folder;
  process.env.TEST_DATABASE_URL = postgres.url;
  process.env.TEST_KAFKA_BROKERS = KAFKA_BROKERS ?? kafka.value?.address ?? '';
};
