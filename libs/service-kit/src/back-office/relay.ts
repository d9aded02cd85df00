import { once } from 'node:events';
import { type ClientRequest, type IncomingMessage, request as httpRequest } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Problem } from '../http/problem.js';
import { CALLER_HEADER, SECRET_HEADER } from './messages.js';

const BODY_HEADERS = ['content-type', 'content-length'];
const HOP_BY_HOP = new Set(['connection', 'keep-alive', 'transfer-encoding']);

export interface Address {
  port: number;
  secret: string;
}

/** It has a connection of its own, which is kept alive so that an early refusal is not lost to a reset. */
export function requestTo(
  { port, secret }: Address,
  { method, url, caller }: Pick<FastifyRequest, 'method' | 'url' | 'caller'>,
  signal?: AbortSignal,
): ClientRequest {
  const headers = {
    connection: 'keep-alive',
    [SECRET_HEADER]: secret,
    ...(caller && { [CALLER_HEADER]: encodeURIComponent(JSON.stringify(caller)) }),
  };
  const outgoing = httpRequest({ host: '127.0.0.1', port, method, path: url, headers, signal, agent: false });
  // A failure after the answer has begun shows on the answer.
  return outgoing.on('error', () => undefined);
}

export const answerTo = async (outgoing: ClientRequest): Promise<IncomingMessage> =>
  ((await once(outgoing, 'response')) as [IncomingMessage])[0];

/** Streams the caller's body on, until there is an answer. Time that the back office takes does not count as idle. */
export async function relayUpload(
  { raw, headers }: FastifyRequest,
  outgoing: ClientRequest,
  idleSeconds: number,
): Promise<IncomingMessage> {
  for (const name of BODY_HEADERS) if (headers[name]) outgoing.setHeader(name, headers[name]);
  const timer = setTimeout(() => {
    if (outgoing.writableNeedDrain) timer.refresh();
    else if (!raw.complete)
      outgoing.destroy(new Problem(408, 'upload-stalled', `Nothing arrived for ${idleSeconds} s.`, 1));
  }, idleSeconds * 1000);
  const noteProgress = (): void => void timer.refresh();
  raw.on('data', noteProgress).pipe(outgoing.on('drain', noteProgress));
  try {
    return await answerTo(outgoing);
  } finally {
    clearTimeout(timer);
    outgoing.off('drain', noteProgress);
    raw.off('data', noteProgress).unpipe().resume();
  }
}

/** On a failure the connection is cut before the last chunk, which is how HTTP says that a body is incomplete. */
export async function relayAnswer(
  answer: IncomingMessage,
  reply: FastifyReply,
  idleSeconds: number,
): Promise<void> {
  const { raw } = reply.hijack();
  for (const [name, value] of Object.entries({ ...reply.getHeaders(), ...answer.headers }))
    if (value !== undefined && !HOP_BY_HOP.has(name)) raw.setHeader(name, value);
  raw.statusCode = answer.statusCode ?? 502;
  const stall = new AbortController();
  const timer = setTimeout(() => {
    if (raw.writableLength === 0) {
      timer.refresh();
      return;
    }
    stall.abort(new Error(`the caller took nothing for ${idleSeconds} s`));
    raw.destroy();
  }, idleSeconds * 1000);
  const noteProgress = (): void => void timer.refresh();
  try {
    const sent = pipeline(answer, raw);
    answer.on('data', noteProgress);
    await sent;
  } catch (error) {
    throw stall.signal.reason ?? error;
  } finally {
    clearTimeout(timer);
    answer.off('data', noteProgress);
  }
}
