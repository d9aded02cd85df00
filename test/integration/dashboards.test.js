import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import YAML from 'yaml';
import { Deployment, eventually, liveVenue, ROOT, scratchFile, scratchFolder } from '../support/instance.js';
import { describeIfFound, findOnPath } from '../support/programs.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const configuration = YAML.parse(read('ops/prometheus/prometheus.yml'));
const { rules } = YAML.parse(read('ops/prometheus/alarms.yml')).groups[0];
const { panels } = JSON.parse(read('ops/grafana/dashboards/fairtape.json'));

test('every alarm has a test that fires it, and an entry in the runbook', () => {
  const alarms = rules.map(({ alert }) => alert);
  const fired = YAML.parse(read('ops/prometheus/alarms.test.yml'))
    .tests.flatMap((one) => one.alert_rule_test)
    .filter((one) => one.exp_alerts.length > 0);
  expect(fired.map(({ alertname }) => alertname)).toEqual(alarms);
  expect(read('docs/runbook.md').match(/(?<=^### )Fairtape\w+$/gm)).toEqual(alarms);
});

test("Prometheus scrapes each of Compose's Fairtape containers, and the dashboard reads from it", () => {
  const { services } = YAML.parse(read('docker-compose.yml'), { merge: true });
  const ours = Object.keys(services).filter((name) => services[name].build);
  expect(configuration.scrape_configs[0].static_configs[0].targets).toEqual(
    ours.map((name) => `${name}:8080`),
  );
  const [{ uid }] = YAML.parse(read('ops/grafana/provisioning/datasources/prometheus.yml')).datasources;
  expect(new Set(panels.map(({ datasource }) => datasource.uid))).toEqual(new Set([uid]));
});

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

describeIfFound(
  findOnPath('prometheus') && findOnPath('promtool'),
  'Install Prometheus, with promtool.',
  'the dashboard and alarms in Prometheus',
  () => {
    let deployment, frontDoor, prometheus, address, buyer, seller;

    beforeAll(async () => {
      deployment = await Deployment.create();
      const services = await deployment.startWithVenue(
        [],
        {},
        { ...liveVenue(), sources: [{ id: 'ENGINE' }] },
      );
      frontDoor = await deployment.start(['--service', 'console'], {
        FAIRTAPE_UPSTREAMS: services.url,
        DATABASE_URL: '',
      });
      [buyer, seller] = [
        frontDoor.as(await deployment.token('AAA')),
        frontDoor.as(await deployment.token('BBB')),
      ];

      const targets = [services, frontDoor].map(({ url }) => new URL(url).host);
      const local = {
        global: { scrape_interval: '1s', evaluation_interval: '1s' },
        rule_files: configuration.rule_files.map((name) => join(ROOT, 'ops/prometheus', name)),
        scrape_configs: [{ ...configuration.scrape_configs[0], static_configs: [{ targets }] }],
      };
      address = `127.0.0.1:${await freePort()}`;
      const flags = [
        `--config.file=${scratchFile('prometheus.yml', YAML.stringify(local))}`,
        `--storage.tsdb.path=${scratchFolder()}`,
        `--web.listen-address=${address}`,
      ];
      prometheus = spawn('prometheus', flags, { stdio: 'ignore' });
    });
    afterAll(async () => {
      if (prometheus?.kill('SIGKILL')) await once(prometheus, 'close');
      await deployment.stop();
    });

    async function valuesOf(query) {
      const answer = await (
        await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
      ).json();
      if (answer.status !== 'success') throw new Error(`${query}: ${answer.error}`);
      return answer.data.result.map(({ value }) => Number(value[1])).filter(Number.isFinite);
    }

    async function withoutData(queries) {
      const values = await Promise.all(queries.map(valuesOf));
      return queries.filter((_query, index) => values[index].length === 0);
    }

    test('promtool accepts the configuration, and the tests of the alarms pass', () => {
      for (const args of ['check config prometheus.yml', 'test rules alarms.test.yml']) {
        const { status, stdout, stderr } = spawnSync('promtool', args.split(' '), {
          cwd: join(ROOT, 'ops/prometheus'),
          encoding: 'utf8',
        });
        expect({ status, said: stdout + stderr }).toEqual({
          status: 0,
          said: expect.stringContaining('SUCCESS'),
        });
      }
    });

    test('while members trade, every query of the dashboard and every metric of an alarm has data', async () => {
      const queries = [
        ...panels.flatMap(({ targets }) =>
          targets.map(({ expr }) => expr.replaceAll('$__rate_interval', '1m')),
        ),
        ...new Set(rules.flatMap(({ expr }) => expr.match(/fairtape_\w+(\{.*?\})?/g) ?? [])),
      ];
      let orders = 0;
      const order = (side, instrument = 'FDAX-A') => ({
        orderId: String(++orders),
        trader: 'T1',
        account: 'own',
        openClose: 'open',
        instrument,
        side,
        quantity: 1,
        price: '12500',
      });
      await eventually(async () => {
        await buyer.post('/v1/orders', order('buy'));
        await seller.post('/v1/orders', order('sell'));
        await seller.post('/v1/orders', order('sell', 'UNLISTED'));
        // These have series only with a FIX session, or while a product is stopped. Both have tests of their own.
        expect(await withoutData(queries)).toEqual([
          ...Array(3).fill(expect.stringContaining('fairtape_fix_')),
          'fairtape_product_stopped',
        ]);
      });
    });

    test('an undecided case shows in the gauges', async () => {
      const [{ tradeId }] = await buyer.list('/v1/trades');
      await buyer.post('/v1/mistrades', {
        caseId: 'c1',
        tradeIds: [tradeId],
        trader: 'T1',
        reason: 'A slip.',
      });
      await eventually(async () => {
        expect(await valuesOf('fairtape_waiting_cases{status="open"}')).toEqual([1]);
        expect(await valuesOf('fairtape_oldest_open_case_seconds > 0')).toHaveLength(1);
      });
    });

    test('a case is near its deadline only in the last 5 minutes', async () => {
      // The time to choose is 15 minutes, so the test moves the deadline in the read model.
      const gaugeWith = async (secondsLeft) => {
        const until = new Date(Date.now() + secondsLeft * 1000).toISOString().replace('Z', '000000Z');
        await deployment.sql("UPDATE mistrades.cases SET status = 'awaiting-choice', choice_until = $1", [
          until,
        ]);
        return /^fairtape_cases_near_deadline (\d+)/m.exec(
          (await deployment.servers[0].as().get('/metrics')).body,
        )[1];
      };
      expect([await gaugeWith(400), await gaugeWith(290)]).toEqual(['0', '1']);
    });

    test('the front door serves the console, and its end raises an alarm', async () => {
      expect((await frontDoor.as().get('/')).body).toContain('<title>Fairtape</title>');
      await frontDoor.stop();
      const alarm = `ALERTS{alertname="FairtapeProcessDown", instance="${new URL(frontDoor.url).host}"}`;
      await eventually(async () => expect(await valuesOf(alarm)).toEqual([1]));
    });
  },
);
