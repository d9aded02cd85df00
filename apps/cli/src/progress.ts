const QUIET_MILLIS = 500;
const REFRESH_MILLIS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal that tells how far a long run has got. A short run, a pipe and a log get nothing. */
export class Progress {
  private dueAt: number;
  private isShown = false;

  /** `isPrinting`: standard output is written meanwhile, and on the same terminal the two would mix. */
  constructor(isPrinting: boolean) {
    const isWanted =
      process.stderr.isTTY && process.env.TERM !== 'dumb' && !(isPrinting && process.stdout.isTTY);
    this.dueAt = isWanted ? performance.now() + QUIET_MILLIS : Infinity;
  }

  show(text: () => string): void {
    if (this.dueAt === Infinity || performance.now() < this.dueAt) return;
    this.dueAt = performance.now() + REFRESH_MILLIS;
    this.isShown = true;
    // The cursor goes back to the start, so that a note or an error overwrites the line.
    process.stderr.write(`${CLEAR_LINE}${text()}\r`);
  }

  async *ofReading(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const piece of bytes) {
      size += piece.length;
      this.show(() => `Reading: ${(size / 2 ** 20).toFixed(1)} MiB`);
      yield piece;
    }
  }

  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
    this.isShown = false;
  }
}
