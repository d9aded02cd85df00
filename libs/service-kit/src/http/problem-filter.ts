import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Unavailable } from '#lib/event-log';
import { SealedFault } from '#lib/sealed';
import type { Platform } from '../platform.js';
import { Problem, sendProblem } from './problem.js';

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly platform: Platform) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const problem = this.problemFrom(error);
    if (reply.raw.headersSent) reply.raw.destroy();
    else void sendProblem(reply, problem);
  }

  private problemFrom(error: unknown): Problem {
    if (error instanceof Unavailable) return new Problem(503, error.code, error.message, 1);
    if (error instanceof SealedFault) {
      if (error.code === 'removed') return new Problem(410, error.code, error.message);
      this.platform.log.error({ reason: error.message }, 'sealed files cannot be read');
      return new Problem(503, error.code, "Sealed days cannot be read. The service's log has the cause.", 10);
    }
    const isNests = error instanceof HttpException;
    const problem = Problem.fromHttpError(
      isNests ? { statusCode: error.getStatus(), message: error.message } : (error as Error),
    );
    if (problem) return problem;
    if (!this.platform.database.control.isConnected) {
      return new Problem(503, 'database-unavailable', 'The database does not answer.', 1);
    }
    this.platform.log.error({ err: error }, 'a request failed');
    return Problem.internal();
  }
}
