const { execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Kafka, logLevel } = require('kafkajs');
const { Jars, works } = require('./maven.cjs');

const VERSION = '4.3.1';
const KAFKA_JARS = new Jars(`kafka-${VERSION}`, `org.apache.kafka:kafka_2.13:${VERSION}`);

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const settings = (port, controllerPort, listenOn) => ({
  'process.roles': 'broker,controller',
  'node.id': 1,
  'controller.quorum.voters': `1@127.0.0.1:${controllerPort}`,
  'controller.listener.names': 'CONTROLLER',
  'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL',
  listeners: `PLAINTEXT://${listenOn}:${port},CONTROLLER://127.0.0.1:${controllerPort}`,
  'advertised.listeners': `PLAINTEXT://127.0.0.1:${port}`,
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 2,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'transaction.state.log.num.partitions': 2,
  'group.initial.rebalance.delay.ms': 0,
  'auto.create.topics.enable': false,
});

/** One real Apache Kafka node on loopback. `stop` keeps its data and port for the next `start`. */
class Broker {
  get address() {
    return `127.0.0.1:${this.port}`;
  }

  async start() {
    this.port ??= await freePort();
    await this.launch();
    const kafka = new Kafka({ brokers: [this.address], logLevel: logLevel.NOTHING, retry: { retries: 0 } });
    for (const giveUpAt = Date.now() + 120_000; ; await sleep(250)) {
      const admin = kafka.admin();
      const cluster = await admin
        .connect()
        .then(() => admin.describeCluster())
        .catch(() => undefined);
      await admin.disconnect();
      if (cluster?.brokers.length) return this;
      if (Date.now() > giveUpAt || this.hasDied()) throw new Error(`Kafka did not start.\n${this.log()}`);
    }
  }
}

class JavaBroker extends Broker {
  static isAvailable = () => KAFKA_JARS.areAvailable;

  /** `extra` adds to or replaces the broker's settings, given the usual ones. */
  constructor(extra = () => ({})) {
    super();
    this.extra = extra;
    this.formatOptions = [];
    this.clusterId = randomBytes(16).toString('base64url');
  }

  async launch() {
    const java = KAFKA_JARS.javaOptions();
    this.folder ??= fs.mkdtempSync(join(tmpdir(), 'fairtape-kafka-'));
    if (!fs.existsSync(join(this.folder, 'server.properties'))) {
      const usual = {
        ...settings(this.port, await freePort(), '127.0.0.1'),
        'log.dirs': join(this.folder, 'data'),
      };
      const lines = Object.entries({ ...usual, ...this.extra(usual) }).map(
        ([name, value]) => `${name}=${value}\n`,
      );
      fs.writeFileSync(join(this.folder, 'server.properties'), lines.join(''));
      const format = [
        'format',
        `--cluster-id=${this.clusterId}`,
        '-c',
        'server.properties',
        ...this.formatOptions,
      ];
      execFileSync('java', [...java, 'kafka.tools.StorageTool', ...format], {
        cwd: this.folder,
        stdio: 'pipe',
      });
    }
    const log = fs.openSync(join(this.folder, 'broker.log'), 'a');
    this.process = spawn('java', [...java, 'kafka.Kafka', 'server.properties'], {
      cwd: this.folder,
      stdio: ['ignore', log, log],
    });
    fs.closeSync(log);
  }

  hasDied() {
    return this.process.exitCode !== null || this.process.signalCode !== null;
  }

  log() {
    return fs.readFileSync(join(this.folder, 'broker.log'), 'utf8').slice(-2000);
  }

  async stop() {
    if (!this.process || this.hasDied()) return;
    this.process.kill('SIGKILL');
    await once(this.process, 'exit');
  }

  /** A later `start` gives an empty broker at the same address. */
  async remove() {
    await this.stop();
    if (this.folder) fs.rmSync(this.folder, { recursive: true });
    this.folder = undefined;
    this.clusterId = randomBytes(16).toString('base64url');
  }
}

class DockerBroker extends Broker {
  static isAvailable = () => works('docker', 'info');

  launch() {
    if (this.container) return this.docker('start', this.container);
    const variables = Object.entries(settings(this.port, 9093, '0.0.0.0')).flatMap(([name, value]) => [
      '-e',
      `KAFKA_${name.toUpperCase().replaceAll('.', '_')}=${value}`,
    ]);
    this.container = this.docker(
      'run',
      '-d',
      '-p',
      `${this.address}:${this.port}`,
      ...variables,
      `apache/kafka:${VERSION}`,
    );
  }

  docker(...args) {
    return execFileSync('docker', args, { encoding: 'utf8' }).trim();
  }

  hasDied() {
    return this.docker('inspect', '-f', '{{.State.Running}}', this.container) !== 'true';
  }

  log() {
    return this.docker('logs', '--tail', '20', this.container);
  }

  stop() {
    if (this.container && !this.hasDied()) this.docker('kill', this.container);
  }

  remove() {
    if (this.container) this.docker('rm', '-f', '-v', this.container);
    this.container = undefined;
  }
}

/** Several nodes, each a broker and a controller. Together they stop and start as one broker does. */
class KafkaCluster {
  constructor(size) {
    this.size = size;
  }

  get address() {
    return this.nodes.map(({ address }) => address).join();
  }

  async start() {
    this.nodes ??= await this.newNodes();
    await Promise.all(this.nodes.map((node) => node.start()));
    await this.inSync();
  }

  async newNodes() {
    const ports = await Promise.all(Array.from({ length: this.size }, freePort));
    const nodes = ports.map(
      (port, index) =>
        new JavaBroker((usual) => ({
          'node.id': index + 1,
          'controller.quorum.voters': ports.map((other, at) => `${at + 1}@127.0.0.1:${other}`).join(),
          listeners: usual.listeners.replace(/\d+$/, port),
          'offsets.topic.replication.factor': this.size,
        })),
    );
    for (const node of nodes) node.clusterId = nodes[0].clusterId;
    return nodes;
  }

  /** Waits until every node is up and has every partition. Gives the topics with their leaders. */
  async inSync() {
    const kafka = new Kafka({
      brokers: this.address.split(','),
      logLevel: logLevel.NOTHING,
      retry: { retries: 0 },
    });
    for (const giveUpAt = Date.now() + 180_000; Date.now() < giveUpAt; await sleep(500)) {
      const admin = kafka.admin();
      const [cluster, { topics } = {}] = await admin
        .connect()
        .then(() => Promise.all([admin.describeCluster(), admin.fetchTopicMetadata()]))
        .catch(() => []);
      await admin.disconnect();
      const isWhole = ({ partitions }) => partitions.every(({ isr }) => isr.length === this.size);
      if (cluster?.brokers.length === this.size && topics.every(isWhole)) return topics;
    }
    throw new Error('Not every partition has a replica in sync on every node.');
  }

  stop() {
    return Promise.all(this.nodes.map((node) => node.stop()));
  }

  remove() {
    return Promise.all((this.nodes ?? []).map((node) => node.remove()));
  }
}

/** A broker that has not been started yet, or nothing if this machine cannot run one. */
function newBroker() {
  const Kind = [JavaBroker, DockerBroker].find((kind) => kind.isAvailable());
  return Kind && new Kind();
}

module.exports = { freePort, JavaBroker, KAFKA_JARS, KafkaCluster, newBroker };
