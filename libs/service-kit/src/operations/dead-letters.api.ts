import { z } from 'zod';
import { Listing } from '#lib/database';
import { DeadLetters, KafkaTransport } from '#lib/transport';
import { listRoute } from '../http/list-route.js';
import { notFound, Problem } from '../http/problem.js';
import { readRoute } from '../http/route.js';

const SHOWN_BYTES = 2000;
const LARGEST_READ = 50;

const letterId = z.string().regex(/^\d{1,18}$/, 'must be a number');

const listDeadLetters = listRoute({
  name: 'DeadLetters.list',
  path: 'GET /v1/dead-letters',
  roles: ['operator'],
  summary: 'Messages that a consumer set aside, and that nobody has dealt with. A page holds at most 50',
  item: z.object({
    id: letterId,
    kind: z
      .enum(['message', 'fix-message', 'fact', 'loss'])
      .describe('Only a "message" or a "fact" can be tried again.'),
    receivedAt: z.string(),
    consumer: z.string(),
    topic: z.string(),
    partition: z.int(),
    offset: z.string(),
    reason: z.string(),
    value: z.string().optional().describe(`Its first ${SHOWN_BYTES} bytes.`),
  }),
  read: ({ query }, { database }) =>
    new Listing(query, async (paging) => {
      const limit = Math.min(paging.limit, LARGEST_READ);
      const letters = await new DeadLetters(database).page({ ...paging, limit: limit + 1 });
      const items = letters.slice(0, limit).map(({ key, value, receivedAt, ...letter }) => ({
        ...letter,
        receivedAt: receivedAt.toISOString().replace('Z', '000000Z'),
        value: value?.subarray(0, SHOWN_BYTES).toString(),
      }));
      return { items, next: letters.length > limit ? (items.at(-1)?.id ?? null) : null };
    }),
});

const closing = (step: string, outcome: 'retried' | 'dismissed', summary: string) =>
  readRoute({
    name: `DeadLetters.${step}`,
    path: `POST /v1/dead-letters/:letterId/${step}`,
    roles: ['operator'],
    summary,
    params: { letterId },
    returns: z.object({ id: letterId, outcome: z.literal(outcome) }),
    async read({ params: { letterId: id }, caller }, { database, transport, log }) {
      const deadLetters = new DeadLetters(database);
      const [letter] = await deadLetters.openAmong([id]);
      if (!letter) throw notFound(`open dead letter ${id}`);
      if (outcome === 'retried' && letter.kind === 'fact') await deadLetters.requeueFacts([id]);
      else if (outcome === 'retried') {
        if (letter.kind !== 'message' || !(transport instanceof KafkaTransport)) {
          const detail = 'It cannot be put on a Kafka topic. Have its source send it again, and dismiss it.';
          throw new Problem(422, 'not-on-a-topic', detail);
        }
        await transport.resend([letter]);
      }
      await deadLetters.close([id], outcome);
      log.info({ id, outcome, actor: caller.name }, 'a dead letter was closed');
      return { id, outcome };
    },
  });

export const deadLetterRoutes = [
  listDeadLetters,
  closing('retry', 'retried', 'Put a dead letter on its topic again'),
  closing('dismissal', 'dismissed', 'Close a dead letter for good'),
];
