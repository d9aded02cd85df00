import { z } from 'zod';
import { day, decimalText, id, instant } from '../primitives.js';

export const modelInputs = z.object({
  inputsId: id,
  expiry: day.optional(),
  instrument: id.optional(),
  effectiveFrom: instant,
  underlying: z.enum(['spot', 'future']),
  underlyingPrice: decimalText,
  volatility: decimalText,
  rate: decimalText,
  dividendYield: decimalText.optional(),
});
export type ModelInputs = z.infer<typeof modelInputs>;
