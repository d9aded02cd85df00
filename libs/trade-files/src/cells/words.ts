import { check, id } from '#lib/contracts';
import { BadCell, quoted } from '../problems.js';
import { type Cell, textOf } from '../tables/rows.js';
import type { Column } from '../tables/table.js';
import { plain } from '../tables/vocabulary.js';
import { UNDECODABLE } from '../text/decode.js';

/** What fixed-width exports and copies from a terminal leave around a name. */
// eslint-disable-next-line no-control-regex
const PADDING_AND_COLOURS = /^\0+|(?<!\0)\0+$|\x1b\[[\d;]{0,20}m/g;

export function asId(written: string): string | BadCell {
  if (/^[\w.:/-]{1,128}$/.test(written)) return written;
  if (written.includes(UNDECODABLE)) {
    return new BadCell("has bytes that do not fit the file's encoding; name it with --encoding");
  }
  if (/^\d[.,]\d+E\+\d\d$/i.test(written)) {
    return new BadCell('is a long number that a spreadsheet has rounded; export the column again, as text');
  }
  // One name must not become two members because of how its umlaut or its space was typed.
  const text = written
    .normalize('NFC')
    .replace(PADDING_AND_COLOURS, '')
    .replace(/[\u200b\u2060\ufeff]/g, '')
    .replace(/[\p{Z}\t\r\n]+/gu, ' ')
    .replace(/^'(?=[=+@-])/, '')
    .trim();
  const checked = check(id, text);
  return 'problem' in checked ? new BadCell(checked.problem) : checked.value;
}

/** A name beside a trade, such as a member's or a trader's. An odd character in it must not cost the trade. */
export function asName(written: string, note: (sentence: string) => void): string | BadCell {
  const name = asId(written);
  if (!(name instanceof BadCell)) return name;
  const mended = asId(written.replace(/(?!\s)[\p{Cc}\p{Cs}\ufffd]/gu, '?'));
  if (mended instanceof BadCell) return name;
  const advice = written.includes(UNDECODABLE) ? '; --encoding names another encoding' : '';
  note(`Characters that a name cannot hold were read as ${quoted('?')}${advice}.`);
  return mended;
}

/** For a detail that a trade can do without: one that cannot be read is left out. */
export function optionalName(written: string, note: (sentence: string) => void): string | undefined {
  const name = asName(written, note);
  if (!(name instanceof BadCell)) return name;
  note(`A name or id beside a trade was left out, because it ${name.reason}.`);
  return undefined;
}

/** A program that took a column of ids for numbers writes 35 as 35.0. */
export function idText(cell: Cell): string {
  const text = textOf(cell);
  return text.endsWith('.0') ? text.replace(/^(\d+)\.0$/, '$1') : text;
}

export const idColumn: Column<string> = (cell) => asId(idText(cell));

/** For a column with few different values: each is read once, and held in memory once. */
export function remembering<Value>(read: Column<Value>): Column<Value> {
  const known = new Map<string, Value | BadCell>();
  return (cell) => {
    if (typeof cell !== 'string') return read(cell);
    let value = known.get(cell);
    if (value !== undefined) return value;
    value = read(cell);
    if (known.size < 100_000) known.set(cell, value);
    return value;
  };
}

/** A column of fixed values, each with its other spellings separated by spaces. */
export function oneOf<Value extends string>(spellings: Record<Value, string>): Column<Value> {
  const values = Object.keys(spellings) as Value[];
  const meanings = new Map(
    values.flatMap((value) =>
      [value, ...spellings[value].split(' ')].map((word) => [plain(word), value] as const),
    ),
  );
  meanings.delete('');
  const other = new BadCell(`is none of ${values.join(', ')}`);
  return (cell) => meanings.get(plain(textOf(cell))) ?? other;
}
