import { z } from 'zod';
import { id, ORDER_RECORD_FIELDS, ORDER_RECORD_KEYS, type OrderRecordField } from '#lib/contracts';

const fields = Object.fromEntries(
  ORDER_RECORD_KEYS.map((key, place) => [
    key,
    z
      .string()
      .optional()
      .describe(`Field ${place + 1}: ${ORDER_RECORD_FIELDS[key]}.`),
  ]),
) as Record<OrderRecordField, z.ZodOptional<z.ZodString>>;

export const orderRecord = z.object({
  ...fields,
  about: z
    .object({ member: id, trader: id, owner: id, strategy: id, reason: z.string() })
    .partial()
    .describe("In the venue's own terms. The CSV has only the 51 fields."),
});
export type OrderRecord = z.infer<typeof orderRecord>;

export const CSV_HEADER = ORDER_RECORD_KEYS.map((key, place) => `${place + 1} ${ORDER_RECORD_FIELDS[key]}`);

export const cellsOf = (record: OrderRecord): (string | undefined)[] =>
  ORDER_RECORD_KEYS.map((key) => record[key]);
