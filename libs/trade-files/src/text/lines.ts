import { LIMITS } from '../limits.js';
import { checkRowCount, lineTooLong } from '../problems.js';

/** Takes the place of a line past the limit, which is never held in memory. */
export const LINE_TOO_LONG = Symbol('line too long');
export type Line = string | typeof LINE_TOO_LONG;

/** Windows tools that add a CR to every LF leave CR CR LF behind. */
const LINE_END = /\r{0,2}\n|\r/;
/** A byte-order mark from joining two files, and the end-of-file mark of DOS. */
// eslint-disable-next-line no-control-regex
const STRAY_MARKS = /^\ufeff+|\x1a$/g;

/** Splits at LF, CRLF or CR, and gives the lines in batches. */
export async function* linesOf(text: AsyncIterable<string>): AsyncGenerator<Line[]> {
  let open = '';
  let isSkipping = false;
  for await (const piece of text) {
    const joined = open + piece;
    // A CR at the end of a piece may be the start of a CRLF.
    const held = /\r*$/.exec(joined.slice(-2))?.[0] ?? '';
    const ended = joined.slice(0, joined.length - held.length).split(joined.includes('\r') ? LINE_END : '\n');
    open = ended.pop() ?? '';
    const lines = ended.slice(isSkipping ? 1 : 0).map(finished);
    if (ended.length > 0) isSkipping = false;
    if (!isSkipping && open.length > LIMITS.lineCharacters) {
      lines.push(LINE_TOO_LONG);
      isSkipping = true;
    }
    open = (isSkipping ? '' : open) + held;
    if (lines.length > 0) yield lines;
  }
  if (open !== '' && !isSkipping) yield [finished(open.replace(/\r{1,2}$/, ''))];
}

function finished(line: string): Line {
  if (line.length > LIMITS.lineCharacters) return LINE_TOO_LONG;
  return line.startsWith('\ufeff') || line.endsWith('\x1a') ? line.replace(STRAY_MARKS, '') : line;
}

/** For a file that is read as a whole or not at all. */
export async function* linesWithinLimits(
  text: AsyncIterable<string>,
  mostRows?: number,
): AsyncGenerator<string[]> {
  let count = 0;
  for await (const lines of linesOf(text)) {
    const tooLong = lines.indexOf(LINE_TOO_LONG);
    if (tooLong >= 0) throw lineTooLong(count + tooLong + 1);
    checkRowCount((count += lines.length), mostRows);
    yield lines as string[];
  }
}
