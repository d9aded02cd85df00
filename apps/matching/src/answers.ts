import { z } from 'zod';
import { instant } from '#lib/contracts';
import type { Acceptance } from '#lib/kernel';

/** A command's answer is its result, with the time at which it was first decided. */
export const answer = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.object({
    ...shape,
    at: instant,
    repeated: z
      .literal(true)
      .optional()
      .describe('The command was sent before, and this is the answer of that time.'),
  });

export const answerOf = ({ at, result, repeated }: Acceptance): object =>
  Object.assign({}, result, { at, repeated });
