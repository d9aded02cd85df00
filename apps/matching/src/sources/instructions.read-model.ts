import { z } from 'zod';
import { id, instant, instructionFields, streamField } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const instruction = z.object({
  at: instant,
  product: id,
  ...instructionFields,
  status: z
    .enum(['open', 'confirmed', 'differs'])
    .describe(
      '"confirmed": the venue has done the same. "differs": it has done otherwise, and that is booked.',
    ),
  answeredAt: instant.optional(),
  stream: streamField,
});

export const instructions = new ReadModel<z.infer<typeof instruction>>(
  'matching.venue_instructions',
  columnsOf(instruction),
  ['tradeId'],
);

export const projectInstructions: Projection<'matching'> = (sql, events) => {
  for (const event of events) {
    if (event.type === 'VenueInstructed') instructions.insert(sql, [{ ...event, status: 'open' }]);
    if (event.type !== 'VenueAmendmentLinked') continue;
    sql.write(`UPDATE ${instructions.table} SET status = $2, answered_at = $3 WHERE trade_id = $1`, [
      event.tradeId,
      event.agrees ? 'confirmed' : 'differs',
      event.at,
    ]);
  }
};
