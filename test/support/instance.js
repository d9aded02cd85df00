export * from './deployment.js';
export { liveVenue } from './venue.js';

export const KAFKA_BROKERS = process.env.TEST_KAFKA_BROKERS;
export const describeOnKafka = KAFKA_BROKERS ? describe : describe.skip;

export function describeOnEachTransport(title, body) {
  describe(`${title}, on Postgres`, () => body({ kafka: false }));
  describeOnKafka(`${title}, on Kafka`, () => body({ kafka: true }));
}

/** What `fairtape verify` gives for sound data. A failure shows the fault. */
export const SOUND = { status: 0, stdout: expect.not.stringContaining('FAULT'), stderr: '' };
