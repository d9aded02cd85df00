import { z } from 'zod';
import { day } from '../primitives.js';
import { crossingFigures } from './crossing-figures.js';
import { marketFigures } from './market-figures.js';
import { mistradeFigures, rangeClassList, rangeTable } from './mistrade-figures.js';

export { type RangeClassList, type RangeTable, rangeTable } from './mistrade-figures.js';

export const edition = z.enum(['eurex-2004', 'eurex-2005', 'eurex-2025']);
export type Edition = z.infer<typeof edition>;

export type CrossingFigures = z.infer<typeof crossingFigures>;
export type MarketFigures = z.infer<typeof marketFigures>;
export type MistradeFigures = z.infer<typeof mistradeFigures>;

/** Everything an edition lays down, and so everything a venue can override. */
export type Figures = CrossingFigures & MarketFigures & MistradeFigures;

export const overrides = crossingFigures
  .extend(marketFigures.shape)
  .extend(mistradeFigures.shape)
  .extend({
    rangeTables: z.array(rangeTable).max(1000).describe("Searched before the edition's own."),
    rangeClasses: z.array(rangeClassList).max(1000).describe("Searched before the edition's own."),
  })
  .partial();
export type Overrides = z.infer<typeof overrides>;

const datedEdition = z.strictObject({
  from: day.optional().describe('First trading day in force. Only the first entry may leave it out.'),
  edition,
  overrides: overrides.optional(),
});

export const rulebookSetting = z.union([
  edition,
  z
    .array(datedEdition)
    .min(1)
    .max(1000)
    .superRefine((entries, context) => {
      entries.forEach(({ from }, index) => {
        if (index === 0 || (from ?? '') > (entries[index - 1]?.from ?? '')) return;
        context.addIssue({
          code: 'custom',
          path: [index, 'from'],
          message: 'must be after the entry before',
        });
      });
    }),
]);
export type RulebookSetting = z.infer<typeof rulebookSetting>;
