import { Refusal } from '#lib/kernel';
import { countText, LIMITS, LINE_TOO_LONG, linesOf, textOfFile, UNDECODABLE } from '#lib/trade-files';
import { bytesOf, explained, noteOn } from '../input-file.js';
import { arrayAsLines } from './array-as-lines.js';

const TOO_LONG = `The line is longer than the limit of ${countText(LIMITS.lineCharacters)} characters.`;
const MISENCODED = 'The line has bytes that do not fit the encoding of the rest of the file.';
const CUT_OFF = 'The JSON array is never closed. Is the file cut off?';

/** A line that cannot be read comes as its refusal, and the file goes on. It is streamed, so its size has no limit. */
export async function* commandLines(path: string): AsyncGenerator<string | Refusal> {
  const atEnd: Refusal[] = [];
  try {
    const text = textOfFile(bytesOf(path, Infinity), Infinity, noteOn(path));
    const cutOff = (): unknown => atEnd.push(new Refusal('malformed-line', CUT_OFF, 'invalid'));
    for await (const lines of linesOf(arrayAsLines(text, cutOff))) {
      for (const line of lines) {
        if (line === LINE_TOO_LONG) yield new Refusal('line-too-long', TOO_LONG, 'invalid');
        else yield line.includes(UNDECODABLE) ? new Refusal('malformed-line', MISENCODED, 'invalid') : line;
      }
    }
  } catch (error) {
    throw explained(path, error);
  }
  yield* atEnd;
}
