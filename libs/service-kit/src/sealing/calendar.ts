import type { Sql } from '#lib/database';
import { Journal } from '#lib/event-log';
import { Catalogue } from '#lib/sealed';
import { addDays, type Day } from '#lib/values';
import type { SealingSettings } from './settings.js';

const USUAL_HOT_DAYS = 30;

/** It is set by the first event, and never changes. Nothing before a venue is defined. */
export async function venueTimeZone(sql: Sql): Promise<string | undefined> {
  const sealed = await new Catalogue(sql).latest();
  if (sealed) return sealed.timeZone;
  const journal = new Journal('matching');
  for await (const chunk of journal.chunks(sql)) {
    for (const event of journal.eventsIn(chunk))
      if (event.type === 'VenueDefined' && event.settings) return event.settings.timeZone;
  }
  return undefined;
}

/** The last day that is old enough to be sealed. */
export function lastDayDue({ hotDays }: SealingSettings, today: Day): Day {
  return addDays(today, -1 - (typeof hotDays === 'number' ? hotDays : USUAL_HOT_DAYS));
}
