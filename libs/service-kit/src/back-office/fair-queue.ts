import { Problem } from '../http/problem.js';

export interface QueueLimits {
  running: number;
  waiting: number;
  waitingPerCaller: number;
  longestWaitMillis: number;
}

const RETRY_SECONDS = 5;
const tooMany = (detail: string): Problem => new Problem(429, 'too-many-exports', detail, RETRY_SECONDS);

/** Each caller has one export running at a time, and callers take turns, so nobody waits behind another's burst. */
export class FairQueue {
  private readonly running = new Set<string>();
  /** In the order in which the callers' turns come. */
  private readonly lines = new Map<string, Set<() => void>>();

  constructor(private readonly limits: QueueLimits) {}

  /** If `signal` is aborted before the turn has come, its reason is thrown. */
  async run<Result>(caller: string, signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    await this.turnOf(caller, signal);
    try {
      return await work();
    } finally {
      this.running.delete(caller);
      const line = this.lines.get(caller);
      if (line && this.lines.delete(caller)) this.lines.set(caller, line);
      this.admit();
    }
  }

  private turnOf(caller: string, signal: AbortSignal): Promise<void> {
    const { waiting, waitingPerCaller, longestWaitMillis } = this.limits;
    signal.throwIfAborted();
    const line = this.lines.get(caller) ?? new Set();
    if (line.size >= waitingPerCaller) throw tooMany(`At most ${waitingPerCaller} of your exports can wait.`);
    // A caller's first always finds a place, so that a few cannot fill the queue against all others.
    if (line.size > 0 && [...this.lines.values()].reduce((sum, { size }) => sum + size, 0) >= waiting)
      throw tooMany(`At most ${waiting} exports can wait.`);

    return new Promise((resolve, reject) => {
      const leave = (reason?: Error): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
        line.delete(leave);
        if (line.size === 0) this.lines.delete(caller);
        if (reason) reject(reason);
        else resolve();
      };
      const giveUp = (): void => leave(signal.reason as Error);
      const timer = setTimeout(
        () => leave(tooMany(`The export's turn did not come within ${longestWaitMillis / 1000} s.`)),
        longestWaitMillis,
      );
      signal.addEventListener('abort', giveUp);
      this.lines.set(caller, line.add(leave));
      this.admit();
    });
  }

  private admit(): void {
    for (const [caller, [first]] of this.lines) {
      if (this.running.size >= this.limits.running) return;
      if (this.running.has(caller)) continue;
      this.running.add(caller);
      first?.();
    }
  }
}
