import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { present } from '#lib/values';
import { accountOf } from '../access/authenticator.js';
import { recordExport, recordExportOnceSent } from '../audit/exports.js';
import { Problem } from '../http/problem.js';
import type { Platform } from '../platform.js';
import { FairQueue } from './fair-queue.js';
import { MISDIRECTED } from './messages.js';
import { officeFailed, OfficeProcess } from './office-process.js';
import { type Address, answerTo, relayAnswer, relayUpload, requestTo } from './relay.js';

export interface BackOfficePlan {
  /** A program that calls `runBackOffice`. */
  program: URL;
  /** GET routes that queue like any `format=csv`. */
  exports: readonly string[];
  /** GET routes that queue too, but are for a page, and so stay out of the audit trail. */
  reads: readonly string[];
  /** POST routes that start a job, and limit for themselves how many run. */
  jobs: readonly string[];
}

/** The longest wait is within the front door's patience. */
const EXPORT_LIMITS = { running: 4, waiting: 256, waitingPerCaller: 32, longestWaitMillis: 40_000 };
const DISMISS_AFTER_MILLIS = 300_000;
/** A broken connection is noticed a moment before the death that broke it. */
const DEATH_NOTICE_MILLIS = 2000;

/**
 * Hands heavy requests to a second process, which is started on first need and ends when idle. A thread would share
 * the writers' garbage collectors, and can take the whole process with it when it runs out of memory.
 */
export class BackOffice {
  private current: OfficeProcess | undefined;
  private requests = 0;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly queue = new FairQueue(EXPORT_LIMITS);

  constructor(
    private readonly plan: BackOfficePlan,
    private readonly platform: Platform,
  ) {}

  /** For a caller who has been admitted. It answers the request, or leaves it to its route here. */
  offer(request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
    const { method, routeOptions, caller } = request;
    const route = routeOptions.url ?? '';
    if (method === 'POST' && this.plan.jobs.includes(route))
      return this.relay(request, reply, goneSignalOf(reply));
    if (method !== 'GET' && method !== 'HEAD') return undefined;
    if (!this.isExport(request) && !this.plan.reads.includes(route)) return undefined;
    const gone = goneSignalOf(reply);
    return this.queue.run(accountOf(present(caller, 'a caller')), gone, () =>
      this.relay(request, reply, gone),
    );
  }

  read(url: string): Promise<unknown> {
    return this.visit(async (address) => {
      const answer = await answerTo(requestTo(address, { method: 'GET', url, caller: undefined }).end());
      const document = await json(answer);
      if (answer.statusCode !== 200) throw Problem.internal();
      return document;
    });
  }

  async stop(): Promise<void> {
    const { current } = this;
    clearTimeout(this.idleTimer);
    this.current = undefined;
    await current?.stop();
  }

  private isExport({ query, routeOptions }: FastifyRequest): boolean {
    return (
      (query as { format?: unknown }).format === 'csv' || this.plan.exports.includes(routeOptions.url ?? '')
    );
  }

  private relay(request: FastifyRequest, reply: FastifyReply, gone: AbortSignal): Promise<void> {
    const { settings, log } = this.platform;
    const isUpload = request.method === 'POST';
    return this.visit(async (address) => {
      gone.throwIfAborted();
      const outgoing = requestTo(address, request, gone);
      try {
        const answer = await (isUpload
          ? relayUpload(request, outgoing, settings.idleSeconds)
          : answerTo(outgoing.end()));
        const isExport = request.method === 'GET' && this.isExport(request);
        if (answer.statusCode === MISDIRECTED && !isUpload) {
          if (isExport) recordExportOnceSent(this.platform, request, reply);
          return;
        }
        // Before the first byte, so that nothing leaves unrecorded.
        if (isExport && answer.statusCode === 200) await recordExport(this.platform, request);
        await relayAnswer(answer, reply, settings.idleSeconds).catch((error: unknown) => {
          const about = { route: request.routeOptions.url, caller: request.caller?.name };
          log.warn({ ...about, reason: (error as Error).message }, 'an export was cut short');
        });
      } catch (error) {
        gone.throwIfAborted();
        throw error;
      } finally {
        outgoing.destroy();
      }
    }, isUpload);
  }

  private async visit<Result>(
    work: (address: Address) => Promise<Result>,
    isUpload = false,
  ): Promise<Result> {
    if (this.platform.stopping.signal.aborted)
      throw new Problem(503, 'stopping', 'The service is stopping.', 1);
    if (!this.current?.isAlive) this.current = new OfficeProcess(this.plan.program, this.platform);
    const office = this.current;
    this.requests++;
    try {
      return await work({ port: await office.port, secret: office.secret });
    } catch (error) {
      if (error instanceof Problem) throw error;
      await Promise.race([office.ended, sleep(DEATH_NOTICE_MILLIS)]);
      throw isUpload && office.ranOutOfMemory
        ? new Problem(413, 'past-limit', 'The file needs more memory than the service has. Split it.')
        : officeFailed();
    } finally {
      this.requests--;
      this.dismissWhenIdle();
    }
  }

  private dismissWhenIdle(): void {
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => {
      if (this.requests > 0 || this.current?.hasJobs) this.dismissWhenIdle();
      else void this.stop();
    }, DISMISS_AFTER_MILLIS).unref();
  }
}

function goneSignalOf({ raw }: FastifyReply): AbortSignal {
  const gone = new AbortController();
  const abort = (): void => gone.abort(new Problem(400, 'caller-gone', 'The caller has hung up.'));
  if (raw.destroyed) abort();
  raw.once('close', abort);
  return gone.signal;
}
