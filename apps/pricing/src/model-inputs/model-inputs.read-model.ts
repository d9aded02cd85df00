import type { z } from 'zod';
import { id, instant, modelInputs } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const storedInputs = modelInputs.extend({
  product: id,
  at: instant.describe('When they were entered.'),
  actor: id.optional(),
});
export type StoredInputs = z.infer<typeof storedInputs>;

export const allInputs = new ReadModel<StoredInputs>('pricing.model_inputs', columnsOf(storedInputs), [
  'inputsId',
]);

export const projectModelInputs: Projection<'pricing'> = (sql, events) =>
  allInputs.insert(
    sql,
    events
      .filter((event) => event.type === 'ModelInputsSet')
      .map(({ inputs, product, at, actor }) => ({ ...inputs, product, at, actor })),
  );
