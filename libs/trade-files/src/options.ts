import { z } from 'zod';
import { day, id, positiveDecimal } from '#lib/contracts';
import { TimeZone } from '#lib/values';
import { CLOCK_FORMS } from './cells/bare-clocks.js';
import { encodingExists } from './text/decode.js';

const texts = z.array(z.string().max(1000)).max(100).optional();

/** What settles the things that a file may leave open. Each has a command-line flag of the same name. */
export const readOptions = z.object({
  column: texts.describe(
    'FIELD=HEADER, for a column that is not recognised; in a FIX log FIELD=TAG. FIELD= leaves the field unread.',
  ),
  ignore: texts.describe('The header of a column to leave unread, whatever it looks like.'),
  value: texts.describe('FIELD:VALUE=MEANING, for a value that is not understood. * stands for all such.'),
  rows: z
    .string()
    .regex(/^\d{1,9}(-\d{0,9})?(,\d{1,9}(-\d{0,9})?){0,99}$/, 'must be ranges of rows such as 1-40,45-')
    .optional()
    .describe('The rows to read, header included, where a file holds several tables.'),
  lot: positiveDecimal.optional().describe('Counts quantities in lots of this size, such as 0.001.'),
  clock: z.enum(CLOCK_FORMS).optional().describe('What a time that is only a number, such as 35100, counts.'),
  timeZone: z
    .string()
    .refine((name) => TimeZone.exists(name), 'must be a time zone such as "Europe/Berlin"')
    .optional()
    .describe('The zone of times that name none.'),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional().describe('How to read a date such as 03/04/26.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark in a number such as 1.234.'),
  repeatedHour: z
    .enum(['first', 'second'])
    .optional()
    .describe('Which of the two is meant by a time in the hour when clocks go back.'),
  date: day.optional().describe('The date of times that have none.'),
  instrument: id.optional().describe('The instrument of trades that name none.'),
  encoding: z
    .string()
    .refine(encodingExists, 'must be an encoding such as "utf-8" or "windows-1250"')
    .optional()
    .describe('For text that is not UTF-8, UTF-16 or Windows-1252.'),
  sheet: z.string().max(1000).optional().describe("The name of a workbook's sheet."),
});
export type ReadOptions = z.infer<typeof readOptions>;

/** The options that hold for every file of one source. The others are about a single file, and are never saved. */
export const savedMapping = z.strictObject(
  readOptions.omit({ date: true, instrument: true, rows: true }).shape,
);
export type SavedMapping = z.infer<typeof savedMapping>;

/** What the readers of one file share. */
export class Reading {
  /** Everything that was assumed or left out, as sentences. */
  readonly notes = new Set<string>();
  /** How many rows or messages held no trade, by what they were instead. */
  readonly passedOver = new Map<string, number>();

  private readonly ranges: [from: number, to: number][] | undefined;

  constructor(readonly options: ReadOptions) {
    this.ranges = options.rows?.split(',').map((range) => {
      const [from = '', to = from] = range.split('-');
      return [Number(from), to === '' ? Infinity : Number(to)];
    });
  }

  /** A row outside `--rows` is counted as passed over. */
  wants(row: number): boolean {
    const isWanted = this.ranges?.some(([from, to]) => row >= from && row <= to) ?? true;
    if (!isWanted) this.passOver('rows outside --rows');
    return isWanted;
  }

  readonly note = (sentence: string): void => {
    this.notes.add(sentence);
  };

  passOver(what: string, count = 1): void {
    const total = (this.passedOver.get(what) ?? 0) + count;
    if (total > 0) this.passedOver.set(what, total);
    else this.passedOver.delete(what);
  }
}

const repeatable = (option: 'column' | 'value' | 'ignore') =>
  z.preprocess((given) => (typeof given === 'string' ? [given] : given), readOptions.shape[option]);

/** The options as a URL's query has them, where one that is given once is no list. */
export const readQuery = readOptions.extend({
  column: repeatable('column'),
  value: repeatable('value'),
  ignore: repeatable('ignore'),
});
