import { z } from 'zod';

const WRONG_DIGITS = 'has a slip in it, as its check digits show';

/** Letters count from 10 for A. */
const inDigits = (code: string): string => code.replace(/[A-Z]/g, (letter) => String(parseInt(letter, 36)));

function passesLuhn(digits: string): boolean {
  const weighted = Array.from(digits, Number)
    .reverse()
    .map((digit, place) => (place % 2 === 0 ? digit : digit * 2 - (digit > 4 ? 9 : 0)));
  return weighted.reduce((sum, digit) => sum + digit, 0) % 10 === 0;
}

export const lei = z
  .string()
  .regex(/^[A-Z0-9]{18}\d\d$/, {
    error: 'must be 18 capital letters or digits and 2 check digits',
    abort: true,
  })
  .refine((code) => BigInt(inDigits(code)) % 97n === 1n, WRONG_DIGITS)
  .describe('Legal entity identifier, ISO 17442.');

export const isin = z
  .string()
  .regex(/^[A-Z]{2}[A-Z0-9]{9}\d$/, { error: 'must be an ISIN such as "DE0008469008"', abort: true })
  .refine((code) => passesLuhn(inDigits(code)), WRONG_DIGITS)
  .describe('ISO 6166.');

export const mic = z
  .string()
  .regex(/^[A-Z0-9]{4}$/, 'must be four capital letters or digits')
  .describe('Market identifier code, ISO 10383.');
