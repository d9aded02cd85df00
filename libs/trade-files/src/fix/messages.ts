import { LIMITS } from '../limits.js';
import { checkRowCount, lineTooLong } from '../problems.js';
import { TAG } from './tags.js';

/** Captures the separator: SOH, or what a log prints in its place, such as `|` or `^A`. */
export const FIX_MESSAGE_START = /8=FIXT?\.\d\.\d(\\u0001|\\x01|\\001|[^\d\r\n]{1,5})(?:9|35)=/;
const BOUNDARY = /\r\n?|\n|8=FIXT?\.\d\.\d(?=.{1,6}(?:9|35)=)/g;

export interface FixField {
  tag: number;
  value: string;
}

export interface FixMessage {
  /** The line; in a log without line ends, the message's place. */
  row: number;
  /** None for a line that holds no message. */
  fields: FixField[];
  isCutOff: boolean;
}

/**
 * A message runs from `8=FIX` to its checksum; what a log writes around it is left out. Body length and checksum
 * are not verified, because logs mask and rewrite fields.
 */
export function messageOf(text: string, row: number): FixMessage {
  const separator = FIX_MESSAGE_START.exec(text)?.[1];
  const fields: FixField[] = [];
  for (const field of separator === undefined ? [] : text.split(separator)) {
    if (!/^\s*\d{1,9}=/.test(field)) continue;
    const tag = parseInt(field, 10);
    fields.push({ tag, value: field.slice(field.indexOf('=') + 1).trim() });
    if (tag === TAG.CheckSum) return { row, fields, isCutOff: false };
  }
  return { row, fields, isCutOff: fields.some(({ tag }) => tag === TAG.BodyLength) };
}

export async function* fixMessages(
  text: AsyncIterable<string>,
  mostRows?: number,
): AsyncGenerator<FixMessage[]> {
  let open = '';
  let line = 1;
  let row = 0;
  let messages: FixMessage[] = [];
  const close = (stretch: string, endsLine: boolean): void => {
    if (stretch.length > LIMITS.lineCharacters) throw lineTooLong(line);
    if (stretch.startsWith('8=FIX')) messages.push(messageOf(stretch, (row = Math.max(line, row + 1))));
    else if (endsLine && stretch.trim() !== '') messages.push({ row: line, fields: [], isCutOff: false });
    if (endsLine) line++;
    checkRowCount(Math.max(line - 1, row), mostRows);
  };

  for await (const piece of text) {
    open += piece;
    let start = 0;
    for (const { 0: boundary, index } of open.matchAll(BOUNDARY)) {
      // A CR at the end of a piece may be the start of a CRLF.
      if (boundary === '\r' && index === open.length - 1) break;
      const endsLine = !boundary.startsWith('8');
      close(open.slice(start, index), endsLine);
      start = endsLine ? index + boundary.length : index;
    }
    open = open.slice(start);
    if (open.length > LIMITS.lineCharacters) throw lineTooLong(line);
    yield messages;
    messages = [];
  }
  close(open, true);
  yield messages;
}
