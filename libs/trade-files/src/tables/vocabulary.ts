import type { Cell } from './rows.js';

/** How the column of one field is known. */
export interface FieldSpec {
  /**
   * Its headers in plain form, in tiers from the most telling down. A tier is a pattern, or names separated by
   * spaces. The field's own name comes first unless a tier has it.
   */
  names: readonly (string | RegExp)[];
  /** A header that matches the first pattern moves to that tier if another header matches the second. */
  promoted?: readonly (readonly [name: RegExp, beside: RegExp, tier: number])[];
  /** Whether a column with these values can be the field. Unsure, it is taken only if no other fits. */
  fits?: (values: readonly Cell[], name: string) => boolean | 'unsure';
  /**
   * What happens if several columns fit. Without it the earliest name wins. Of one tier, `finest` takes the column
   * with the most different values, and a function tells whether two cells agree: if they do not, the user is asked.
   * `all` reads every column that fits.
   */
  rivals?: 'all' | 'finest' | ((one: Cell, other: Cell) => boolean);
  /** A column with no header may be this field's if it comes right after that one's. `fits` gets the name ''. */
  follows?: string;
  /** Its column may also be another field's. */
  shares?: boolean;
  /** A row is a header if it names all such fields, and data if it holds them. */
  isEssential?: boolean;
  /** An unread column whose header matches is pointed out to the user, as `what`. */
  resembles?: { what: string; header: RegExp };
  /** A value that would change the meaning of its row, and so must not go unseen in an unread column. */
  alarm?: RegExp;
}

/** A field that needs no more than its headers gives them as one string, the most telling first. */
export type Vocabulary<Field extends string> = Record<Field, string | FieldSpec>;

const UMLAUTS: Record<string, string> = { ä: 'ae', ö: 'oe', ü: 'ue', ß: 'ss' };

/** `Käufer-ID`, `KAEUFER_ID` and `kaeuferId` are one word. */
export function plain(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase().replace(/[^a-z\d]+/g, '');
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[äöüß]/g, (letter) => UMLAUTS[letter] ?? letter)
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** `TradeCancel`, `TRADE_CANCEL` and `Trade (cancel)` are the same two words. */
export const wordsOf = (text: string): string[] =>
  text
    .split(/[^\p{L}\p{N}]+|(?<=\p{Ll})(?=\p{Lu})/u)
    .map(plain)
    .filter(Boolean);

const anyOf = (words: string): string => `(?:${words.replaceAll(' ', '|')})`;

/** Headers made of a word from each of `needed` and any of `optional`, in any order. */
export function phrase(needed: readonly string[], optional = ''): RegExp {
  const word = anyOf([...needed, optional].join(' ').trim());
  const hasEach = needed.map((words) => `(?=${word}{0,5}${anyOf(words)}${word}{0,5}$)`);
  return new RegExp(`^${hasEach.join('')}`);
}

/** For `fits`: whether more than half of the values pass. A few bad cells are faults of their rows. */
export const mostly = (values: readonly Cell[], passes: (cell: Cell) => boolean): boolean =>
  values.filter(passes).length * 2 > values.length;
