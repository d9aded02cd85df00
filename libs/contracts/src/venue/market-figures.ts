import { z } from 'zod';

export const selfMatchMode = z.enum(['cancel-passive', 'cancel-aggressive', 'cancel-both']);

export const marketFigures = z.strictObject({
  defaultSelfMatchMode: selfMatchMode.describe('For an order with an `smpId` and no `smpMode`.'),
});
