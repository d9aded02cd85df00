import { z } from 'zod';
import { id } from '../primitives.js';

/** A system that tells what another engine did, and what it has to tell. */
export const source = z.strictObject({
  id,
  orders: z
    .enum(['all', 'own'])
    .optional()
    .describe('"own": only some members\' orders, so no check goes by the best prices. Default: "all".'),
  requests: z
    .boolean()
    .optional()
    .describe('Whether it carries cross requests. Default: from the first one that it sends.'),
  book: z
    .boolean()
    .optional()
    .describe('Whether its live trades get fees and clearing contracts. Default: true.'),
  silenceSeconds: z
    .int()
    .min(1)
    .max(86_400)
    .optional()
    .describe('How long it may be silent in trading hours before an alarm. Default: 300.'),
});
export type Source = z.infer<typeof source>;
