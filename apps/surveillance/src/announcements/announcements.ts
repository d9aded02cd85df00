import { z } from 'zod';
import { announcement, type Command, id, instant, LARGEST_BATCH } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keyOf, Refusal } from '#lib/kernel';
import { commandRoute, SubmitCommands, tableRoute } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';

const noted = z.object({ product: id, announcedAt: instant, headline: z.string(), at: instant, actor: id });

export const announcements = new ReadModel<z.infer<typeof noted>>(
  'surveillance.announcements',
  columnsOf(noted),
  ['product', 'announcedAt'],
);

export const projectAnnouncements: Projection<'surveillance'> = (sql, events) => {
  const rows = events.filter((event) => event.type === 'AnnouncementNoted');
  announcements.upsert(sql, [
    ...new Map(rows.map((row) => [keyOf(row.product, row.announcedAt), row])).values(),
  ]);
};

export const listAnnouncements = tableRoute({
  name: 'Announcements.list',
  path: 'GET /v1/announcements',
  roles: INVESTIGATORS,
  summary: 'The announcements that positions are held against',
  item: noted,
  filters: { product: id.optional() },
  table: announcements,
  period: 'announcedAt',
});

class NoteAnnouncements extends SubmitCommands<Extract<Command, { type: 'noteAnnouncement' }>> {}

export const noteAnnouncements = commandRoute({
  name: 'Announcements.note',
  path: 'POST /v1/announcements',
  roles: INVESTIGATORS,
  summary:
    'Note announcements, past or to come, each taken or refused by itself; one product and time is one announcement',
  body: z.strictObject({ announcements: z.array(announcement).min(1).max(LARGEST_BATCH) }),
  returns: z.object({
    noted: z.int(),
    refused: z.array(z.object({ index: z.int().describe('From 0.'), code: z.string(), detail: z.string() })),
  }),
  command: ({ body, caller }) =>
    new NoteAnnouncements(
      body.announcements.map((one) => ({ type: 'noteAnnouncement', ...one, actor: caller.name })),
    ),
  answer(answers) {
    const refused = answers.flatMap((answer, index) =>
      answer instanceof Refusal ? [{ index, code: answer.code, detail: answer.message }] : [],
    );
    return { noted: answers.length - refused.length, refused };
  },
});
