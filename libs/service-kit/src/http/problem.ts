import { STATUS_CODES } from 'node:http';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Refusal, RefusalKind } from '#lib/kernel';

export const problemDocument = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    code: z.string().describe('Names the cause for programs.'),
    retryable: z.boolean().describe('Whether the same request may succeed later; see Retry-After.'),
  })
  .meta({ id: 'Problem' });

const STATUS: Record<RefusalKind, number> = {
  invalid: 400,
  forbidden: 403,
  'not-found': 404,
  'not-seen-yet': 404,
  conflict: 409,
  'not-allowed': 422,
  unavailable: 503,
};

const CODES: Record<number, string> = {
  404: 'no-such-route',
  413: 'too-large',
  415: 'unsupported-media-type',
};

const DISCARD_MILLIS = 5000;

/** Thrown in the HTTP layer, and answered as an RFC 9457 problem document. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(detail);
  }

  static from({ kind, code, message }: Refusal): Problem {
    return new Problem(
      STATUS[kind],
      code,
      message,
      kind === 'not-seen-yet' || kind === 'unavailable' ? 1 : undefined,
    );
  }

  /** Nothing for an error that is not the caller's fault. */
  static fromHttpError(error: { statusCode?: number; message: string }): Problem | undefined {
    if (error instanceof Problem) return error;
    const { statusCode: status = 500, message } = error;
    return status < 500 ? new Problem(status, CODES[status] ?? 'bad-request', message) : undefined;
  }

  static internal(): Problem {
    return new Problem(500, 'internal-error', "Something went wrong here. The service's log has the cause.");
  }

  get document(): z.infer<typeof problemDocument> {
    const { status, code, message: detail } = this;
    const title = STATUS_CODES[status] ?? 'Error';
    return {
      type: 'about:blank',
      title,
      status,
      detail,
      code,
      retryable: this.retryAfterSeconds !== undefined,
    };
  }
}

/** Also the answer for another member's business, so that nobody can probe for what exists. */
export const notFound = (what: string): Problem => new Problem(404, 'not-found', `There is no ${what}.`);

/** Closing at once, as Fastify would, resets a caller who is still sending before it has read the answer. */
function discardRestOfBody(reply: FastifyReply): void {
  const request = reply.request.raw;
  reply.removeHeader('connection');
  request.resume();
  setTimeout(() => request.complete || request.destroy(), DISCARD_MILLIS).unref();
}

export function sendProblem(reply: FastifyReply, problem: Problem): FastifyReply {
  if (problem.status === 413) discardRestOfBody(reply);
  if (problem.status === 408) reply.header('connection', 'close');
  if (problem.retryAfterSeconds) reply.header('retry-after', problem.retryAfterSeconds);
  if (problem.status === 401) reply.header('www-authenticate', 'Bearer');
  return reply.status(problem.status).type('application/problem+json').send(JSON.stringify(problem.document));
}
