import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { describeOnKafka, ROOT } from '../support/instance.js';
import { newBroker } from '../support/kafka-broker.cjs';

const MINUTES = 10;

function chaos(...args) {
  return new Promise((resolve, reject) => {
    execFile(
      process.execPath,
      [join(ROOT, 'test/chaos/main.js'), `--minutes=${MINUTES}`, ...args],
      (error, stdout, stderr) =>
        stdout ? resolve({ status: error?.code ?? 0, ...JSON.parse(stdout) }) : reject(new Error(stderr)),
    );
  });
}

jest.setTimeout((MINUTES + 1) * 60_000);

(newBroker() ? describeOnKafka : describe.skip)('on Kafka', () => {
  test('a short run with every kind of fault loses and doubles nothing', async () => {
    const report = await chaos('--transport=kafka', '--commands=4000', '--faults=12');
    expect(report).toMatchObject({ status: 0, violations: [] });
    expect(Object.keys(report.faults)).toHaveLength(12);
    expect(Math.min(...Object.values(report.compared))).toBeGreaterThan(0);
  });

  test('with de-duplication turned off, the run fails', async () => {
    const report = await chaos(
      '--transport=kafka',
      '--commands=1000',
      '--faults=2',
      '--only=redeliver',
      '--without-deduplication',
    );
    expect(report.status).toBe(1);
    expect(report.violations).toContainEqual(
      expect.stringMatching(/^TradeAssessed .* and not (in the replay|journalled)$/),
    );
  });
});
