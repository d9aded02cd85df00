import type { DeadLetter } from '#lib/transport';

export const SERVICE = 'drop-copy';

/** Its source stands for the topic, and the number of its message or fact for the offset. */
export const deadLetter = (source: string, number: number, reason: string, text?: string): DeadLetter => ({
  consumer: SERVICE,
  topic: source,
  partition: 0,
  offset: String(number),
  key: null,
  value: text === undefined ? null : Buffer.from(text),
  reason,
});
