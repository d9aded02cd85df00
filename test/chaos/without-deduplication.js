// Loaded into a service by `--without-deduplication`, to show that the chaos run can fail.
import { Term } from '../../dist/libs/event-log/src/term.js';

const { take } = Term.prototype;

Term.prototype.take = async function (deliveries, now) {
  for (const delivery of deliveries) {
    const { topic, product, sequence } = delivery;
    const consumed = this.writer.heads.get(product)?.consumed ?? {};
    const last = consumed[topic] ?? 0;
    if (sequence <= last) consumed[topic] = sequence - 1;
    await take.call(this, [delivery], now);
    consumed[topic] = Math.max(last, consumed[topic] ?? 0);
  }
  return new Set();
};
