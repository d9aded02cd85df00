import { once } from 'node:events';
import { get } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fastify } from 'fastify';
import { relayAnswer } from '../../../libs/service-kit/src/back-office/relay.js';

const IDLE_SECONDS = 0.1;
let server;
afterEach(() => server.close());

/** Gives the caller's response, unread, and why the relay failed, if it did. */
async function download(pieces) {
  let failure;
  const answer = Object.assign(Readable.from(pieces()), { statusCode: 200, headers: {} });
  server = fastify({ forceCloseConnections: true }).get('/', (_request, reply) => {
    failure = relayAnswer(answer, reply, IDLE_SECONDS).catch(({ message }) => message);
  });
  const [response] = await once(get(await server.listen({ host: '127.0.0.1', port: 0 })), 'response');
  return { response, failure };
}

test('a download that the caller does not take is cut', async () => {
  const { response, failure } = await download(function* () {
    for (let piece = 0; piece < 10_000; piece++) yield Buffer.alloc(65_536);
  });
  expect(await failure).toBe('the caller took nothing for 0.1 s');
  await expect(text(response)).rejects.toThrow('aborted');
});

test("a slow export is not the caller's fault", async () => {
  const { response, failure } = await download(async function* () {
    yield 'one,';
    await sleep(3000 * IDLE_SECONDS);
    yield 'two';
  });
  expect([await text(response), await failure]).toEqual(['one,two', undefined]);
});

test('an export that fails halfway does not look complete', async () => {
  const { response, failure } = await download(async function* () {
    yield 'one,';
    await sleep(20);
    throw new Error('no second page');
  });
  await expect(text(response)).rejects.toThrow('aborted');
  expect(await failure).toBe('no second page');
});
