import { isAscii } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { FileProblem } from '../problems.js';
import { peek, prepended, startsWith } from './bytes.js';

const SAMPLE_BYTES = 4096;

/** Stands in the text wherever bytes did not fit its encoding. */
export const UNDECODABLE = '\ufffd';

const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

const OTHER_FORMATS = {
  d0cf11e0: 'an Excel 97 workbook or one with a password; save it as xlsx without a password, or as CSV',
  '504b0304': 'a zip archive',
  '25504446': 'a PDF document',
  '50415231': 'a Parquet file; export it as CSV',
  fffe0000: 'UTF-32 text; save it as UTF-8',
  '0000feff': 'UTF-32 text; save it as UTF-8',
};

export function encodingExists(name: string): boolean {
  try {
    new TextDecoder(name);
    return true;
  } catch {
    return false;
  }
}

const bySignature = (head: Buffer, table: Record<string, string>): string | undefined =>
  Object.entries(table).find(([hex]) => startsWith(head, hex))?.[1];

/** With no byte-order mark, UTF-16 shows by the zero in every other byte of its Latin letters and digits. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (odd > head.length / 4 && even < odd / 8) return 'utf-16le';
  return even > head.length / 4 && odd < even / 8 ? 'utf-16be' : undefined;
}

/** Text in a single-byte code page hardly ever forms a valid UTF-8 sequence. */
function looksLikeUtf8(bytes: Buffer): boolean {
  const beyondAscii = new TextDecoder().decode(bytes, { stream: true }).match(/[^\0-\x7f]/gu) ?? [];
  return beyondAscii.filter((character) => character === UNDECODABLE).length * 2 <= beyondAscii.length;
}

/** A byte-order mark decides, then the caller. Otherwise the choice can wait for the first byte beyond ASCII. */
export async function* decoded(
  bytes: AsyncGenerator<Buffer>,
  encoding: string | undefined,
  note: (sentence: string) => void,
): AsyncGenerator<string> {
  const { head, all } = await peek(bytes, SAMPLE_BYTES);
  const start = Buffer.concat(head).subarray(0, SAMPLE_BYTES);
  const otherFormat = bySignature(start, OTHER_FORMATS);
  if (otherFormat) throw new FileProblem('unreadable-file', `it is ${otherFormat}`);

  const known = bySignature(start, BYTE_ORDER_MARKS) ?? encoding ?? unmarkedUtf16(start);
  let rest = all;
  let name = known ?? 'utf-8';
  while (known === undefined) {
    const next = await all.next();
    if (next.done) return;
    if (isAscii(next.value)) {
      yield next.value.toString('latin1');
      continue;
    }
    const ahead = await peek(prepended(next.value, all), next.value.length + SAMPLE_BYTES);
    rest = ahead.all;
    if (!looksLikeUtf8(Buffer.concat([...ahead.head, Buffer.from(' ')]))) {
      name = 'windows-1252';
      note('The text is not UTF-8 and was read as Windows-1252.');
    }
    break;
  }

  // `stream` also avoids a shortcut in Node 20 that reads Windows-1252 as Latin-1, and so loses the euro sign.
  const decoder = new TextDecoder(name);
  for await (const chunk of rest) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}
