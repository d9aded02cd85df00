import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { pino } from 'pino';
import { Database, migrate } from '#lib/database';
import { readSettings } from '#lib/service-kit';
import { DeadLetters, KafkaTransport } from '#lib/transport';
import { MIGRATIONS } from '#migrations';
import { Deployment, describeOnKafka, eventually, KAFKA_BROKERS, ROOT } from '../support/instance.js';
import { KAFKA_JARS } from '../support/kafka-broker.cjs';
import { describeIfFound, findOnPath } from '../support/programs.js';
import { writeTopic } from '../support/topics.js';

describeOnKafka('topics that other systems write', () => {
  const log = pino({ level: 'silent' });
  const consumers = [];
  let deployment, database, transport, admin;

  beforeAll(async () => {
    deployment = await Deployment.create({ kafka: true, variables: { KAFKA_PARTITIONS: '1' } });
    const settings = readSettings(deployment.variables);
    await migrate(deployment.url, MIGRATIONS);
    database = new Database(settings.database, [], log);
    transport = new KafkaTransport(settings.kafka, database, log);
    admin = new kafkajs.Kafka({
      brokers: settings.kafka.brokers,
      logLevel: kafkajs.logLevel.NOTHING,
    }).admin();
    await admin.connect();
  });
  afterEach(() => Promise.all(consumers.splice(0).map((consumer) => consumer.stop())));
  afterAll(() => Promise.all([admin.disconnect(), database.close()]));

  async function usersTopic(name, config = {}) {
    const topic = deployment.topic(name);
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
    await admin.createTopics({ topics: [{ topic, numPartitions: 1, configEntries }], waitForLeaders: false });
    await eventually(() => admin.fetchTopicOffsets(topic));
    return topic;
  }

  function receive(name, beforeTaking = () => undefined) {
    const taken = [];
    const handle = async (texts) => {
      await beforeTaking();
      taken.push(...texts);
      return [];
    };
    consumers.push(transport.receive({ group: name, topic: name, read: (value) => ({ value }), handle }));
    return taken;
  }

  const write = (topic, ...values) =>
    writeTopic(
      KAFKA_BROKERS,
      topic,
      values.map((value) => ({ value })),
    );
  const deleteBefore = (topic, offset) =>
    admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: String(offset) }] });

  describeIfFound(
    findOnPath('javac') && findOnPath('kcat') && KAFKA_JARS.areAvailable,
    'Install a JDK, Maven and kcat.',
    'from the Java client and librdkafka',
    () => {
      test('every codec is read, and no message of an aborted transaction', async () => {
        const topic = await usersTopic('others');
        const codecs = ['gzip', 'snappy', 'lz4', 'zstd'];
        // Enough for several blocks of each codec.
        const textsOf = (name) => Array.from({ length: 400 }, (_, n) => `${name} ${n} ${'é'.repeat(200)}`);
        const steps = [
          ...codecs.flatMap((codec) => [
            `${codec} open compression.type=${codec}`,
            ...textsOf(codec).map((text) => `${codec} send ${text}`),
            `${codec} flush`,
          ]),
          ...['a', 'b'].map((name) => `${name} open transactional.id=${deployment.name}-${name}`),
          ...'a begin,a send aborted 1,a flush,b begin,b send aborted 2,b flush,b abort,a abort'.split(','),
          ...'a begin,a send committed,a commit'.split(','),
        ];
        const producer = join(ROOT, 'test/support/java/FeedProducer.java');
        execFileSync('java', [...KAFKA_JARS.javaOptions(), producer, KAFKA_BROKERS, topic], {
          input: steps.join('\n'),
          stdio: 'pipe',
        });
        for (const codec of codecs) {
          const input = textsOf(`kcat ${codec}`).join('\n');
          execFileSync('kcat', ['-P', '-b', KAFKA_BROKERS, '-t', topic, '-z', codec], { input });
        }

        const taken = receive('others');
        const last = codecs.flatMap((codec) => textsOf(`kcat ${codec}`));
        await eventually(() => expect(taken.at(-1)).toBe(last.at(-1)));
        expect(taken).toEqual([...codecs.flatMap(textsOf), 'committed', ...last]);
      });
    },
  );

  test('messages that are deleted unread raise an alarm with their offsets, once, and the rest is read', async () => {
    const topic = await usersTopic('lossy');
    const alarm = () => new DeadLetters(database).alarm('lossy');
    await write(topic, '0', '1', '2');
    await deleteBefore(topic, 2);
    let interruption;
    const taken = receive('lossy', () => interruption?.());
    await eventually(() => expect(taken).toEqual(['2']));

    interruption = async () => {
      interruption = undefined;
      await write(topic, '4', '5', '6');
      await deleteBefore(topic, 6);
    };
    await write(topic, '3');
    await eventually(() => expect(taken).toEqual(['2', '3', '6']));

    await consumers.pop().stop();
    await write(topic, '7', '8');
    await deleteBefore(topic, 9);
    const later = receive('lossy');
    const said = [
      'offsets 0 to 1 were deleted, and Kafka has no record that they were read',
      'offsets 4 to 5 were deleted before they were read',
      'offsets 7 to 8 were deleted before they were read',
    ].map((loss) => `${topic}, partition 0: ${loss}; `);
    await eventually(async () =>
      expect(await alarm()).toBe(`${said.join('')}see \`fairtape dead-letters list\``),
    );
    await write(topic, '9');
    await eventually(() => expect(later).toEqual(['9']));

    const ids = (await deployment.sql('SELECT id FROM transport.dead_letters')).map(({ id }) => id);
    expect((await deployment.run('dead-letters', 'retry', ...ids)).stderr).toContain(
      'is no message of a topic',
    );
    await new DeadLetters(database).close(ids, 'dismissed');
    expect([ids.length, await alarm()]).toEqual([3, undefined]);
  });

  test('a topic that Fairtape creates is safe, and one that it finds unsafe is reported and left alone', async () => {
    const topic = await usersTopic('order-feed', { 'retention.ms': '3600000', 'cleanup.policy': 'compact' });
    receive('order-feed');
    receive('made');
    await eventually(() => expect(transport.alarm).toContain(`${topic} has retention.ms 3600000`));
    await eventually(() => admin.fetchTopicOffsets(deployment.topic('made')));
    const { status, stdout } = await deployment.run('topics');
    expect(status).toBe(1);
    expect(stdout).toContain(
      [
        `${deployment.topic('made')}: 1 partition(s), 1 replica(s), 1 needed in sync, kept 7 day(s)`,
        `${topic}: 1 partition(s), 1 replica(s), 1 needed in sync, kept 0.04 day(s)`,
        '  UNSAFE: it has retention.ms 3600000, less than 7 day(s)',
        "  UNSAFE: it is compacted, which keeps only each product's last message\n",
      ].join('\n'),
    );
  });
});
