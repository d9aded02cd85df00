import { z } from 'zod';
import { id, instant } from '../primitives.js';
import { event } from './envelope.js';

/** An order or application that the rules refused. It changed nothing, and is kept because it was tried. */
export const refusedCommand = z.object({
  at: instant,
  product: id.optional().describe('Left out if the command named nothing that belongs to one.'),
  member: id,
  code: z.string(),
  message: z.string(),
  command: z.looseObject({ type: z.string() }).describe('As it was sent.'),
});
export type RefusedCommand = z.infer<typeof refusedCommand>;

export const orderRefused = event('OrderRefused', refusedCommand.omit({ at: true, product: true }).shape);
export type OrderRefused = z.infer<typeof orderRefused>;
