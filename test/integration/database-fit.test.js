import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Deployment, eventually, fairtape, scratchFile } from '../support/instance.js';
import { freePort } from '../support/kafka-broker.cjs';
import { describeIfFound, findOnPath } from '../support/programs.js';
import { clientsOf, trade } from '../support/trading.js';

const oneSentence = (pattern) => ({
  status: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^fairtape: .*${pattern}.*\n$`)),
});

test('a role that may not create is told what it needs, and that is enough', async () => {
  const deployment = await Deployment.create();
  const { name } = deployment;
  await deployment.sql(`CREATE ROLE ${name} LOGIN PASSWORD 'secret'`);
  const DATABASE_URL = Object.assign(new URL(deployment.url), { username: name, password: 'secret' }).href;
  expect(await fairtape(['token', 'list'], { DATABASE_URL })).toEqual(
    oneSentence('CREATE on it and on its schema public'),
  );
  await deployment.sql(
    `GRANT CREATE ON DATABASE ${name} TO ${name}; GRANT CREATE ON SCHEMA public TO ${name}`,
  );
  expect((await fairtape(['token', 'list'], { DATABASE_URL })).status).toBe(0);
});

test('with no DATABASE_URL and no folder to write to, one sentence says so', async () => {
  const dataDir = join(scratchFile('file', ''), 'data');
  expect(await fairtape(['start', '--service', 'ledger', '--data-dir', dataDir])).toEqual(
    oneSentence('Set DATABASE_URL'),
  );
});

describeIfFound(
  findOnPath('pgbouncer'),
  'Install PgBouncer, and put it on the PATH.',
  'through PgBouncer',
  () => {
    let deployment, folder, pooler, urlOf;

    beforeAll(async () => {
      deployment = await Deployment.create();
      const { port, username, password } = new URL(deployment.url);
      const target = `host=127.0.0.1 port=${port} dbname=${deployment.name}`;
      const ownPort = await freePort();
      // Under root it runs as nobody, who must be able to read these.
      folder = mkdtempSync(join(tmpdir(), 'fairtape-pooler-'));
      chmodSync(folder, 0o755);
      writeFileSync(join(folder, 'users'), `"${username}" "${password}"\n`);
      writeFileSync(
        join(folder, 'pooler.ini'),
        `[databases]
       session = ${target} pool_mode=session pool_size=50
       transaction = ${target} pool_mode=transaction
       [pgbouncer]
       listen_addr = 127.0.0.1
       listen_port = ${ownPort}
       unix_socket_dir =
       auth_type = scram-sha-256
       auth_file = users`.replace(/^ +/gm, ''),
      );
      const user = process.getuid?.() === 0 ? ['-u', 'nobody'] : [];
      pooler = spawn('pgbouncer', [...user, 'pooler.ini'], { cwd: folder, stdio: 'ignore' });
      urlOf = (mode) => Object.assign(new URL(deployment.url), { port: ownPort, pathname: mode }).href;
      await eventually(() => Object.assign(new Deployment(), { url: urlOf('session') }).sql('SELECT 1'));
    });
    afterAll(async () => {
      await deployment.stop();
      if (pooler.kill('SIGKILL')) await once(pooler, 'close');
      rmSync(folder, { recursive: true });
    });

    test('in session mode, a trade is made and booked', async () => {
      const server = await deployment.startWithVenue([], { DATABASE_URL: urlOf('session') });
      const clients = await clientsOf(deployment, server, 'AAA', 'BBB');
      await trade(clients, 'pooled');
      await eventually(async () => expect(await clients.AAA.list('/v1/fees')).toHaveLength(1));
      expect(await server.stop()).toBe(0);
    });

    test('transaction mode is refused', async () => {
      expect(await fairtape(['token', 'list'], { DATABASE_URL: urlOf('transaction') })).toEqual(
        oneSentence('pool_mode to session'),
      );
    });
  },
);
