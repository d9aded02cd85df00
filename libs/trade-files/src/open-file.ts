import { FIX_MESSAGE_START } from './fix/messages.js';
import { type Bounds, LIMITS, TRADE_FILE_BOUNDS } from './limits.js';
import type { Reading } from './options.js';
import { FileProblem } from './problems.js';
import { csvGrid } from './tables/csv.js';
import { jsonGrid } from './tables/json-lines.js';
import type { Grid, HeaderScore } from './tables/rows.js';
import { type Bytes, limited, peek, startsWith, unpacked } from './text/bytes.js';
import { decoded } from './text/decode.js';

const SAMPLE_CHARACTERS = 1 << 16;

/** Tells the format from the content. Names and endings are too often wrong. */
export async function openFile(
  bytes: Bytes,
  score: HeaderScore,
  reading: Reading,
  bounds: Bounds = TRADE_FILE_BOUNDS,
): Promise<Grid | { format: 'fix'; text: AsyncIterable<string> }> {
  const content = await peek(unpacked(bytes, bounds.bytes), 4);
  if (startsWith(Buffer.concat(content.head), '504b0304')) {
    const pieces = [];
    for await (const piece of limited(content.all, LIMITS.workbookBytes, 'the workbook')) pieces.push(piece);
    const { xlsxGrid } = await import('./tables/xlsx.js');
    return xlsxGrid(Buffer.concat(pieces), score, reading);
  }

  const { head, all: text } = await peek(
    decoded(content.all, reading.options.encoding, (guess) =>
      reading.note(`${guess} --encoding names another code page.`),
    ),
    SAMPLE_CHARACTERS,
  );
  const sample = head.join('').trimStart();
  if (head.join('').length < SAMPLE_CHARACTERS && sample === '') throw unreadable('it is empty');
  if (sample.slice(0, 1024).split('\0').length > 3) throw unreadable('it is no text, gzip or xlsx file');

  // A table may quote the FIX message behind each trade in one of its columns.
  const firstLine = sample.split(/[\r\n]/, 1)[0] ?? '';
  if (FIX_MESSAGE_START.test(sample) && score(firstLine.split(/[,;\t]/, LIMITS.columns)) < 2) {
    return { format: 'fix', text };
  }
  if (/^\[\s*\{/.test(sample)) return jsonGrid(text, true, bounds);
  // A comment may come first.
  if (/^(?:[#/`].*\s+){0,5}\{/.test(sample.slice(0, 1024))) return jsonGrid(text, false, bounds);
  if (/^<(\?xml|!doctype|html|table)/i.test(sample))
    throw unreadable('it is XML or HTML; save it as xlsx or CSV');
  return csvGrid(text, score, bounds.rows);
}

const unreadable = (message: string): FileProblem => new FileProblem('unreadable-file', message);
