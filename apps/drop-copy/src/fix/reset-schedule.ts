import { z } from 'zod';
import { addDays, type Instant, isoWeekday, TimeZone } from '#lib/values';

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

export const resetTime = z
  .string()
  .regex(
    new RegExp(`^((${WEEKDAYS.join('|')}) )?([01]\\d|2[0-3]):[0-5]\\d$`),
    'must be a time such as 00:00, or Sun 16:00',
  )
  .transform((text) => ({
    time: text.slice(-5),
    weekday: WEEKDAYS.indexOf(text.slice(0, 3)) + 1 || undefined,
  }));

/** When both sides start their sequence numbers again: every day, or once a week. */
export class ResetSchedule {
  private readonly zone: TimeZone;

  constructor(
    private readonly when: z.infer<typeof resetTime>,
    zoneName: string,
  ) {
    this.zone = TimeZone.named(zoneName);
  }

  firstAfter(instant: Instant): Instant {
    const { time, weekday } = this.when;
    for (let day = this.zone.dayOf(instant); ; day = addDays(day, 1)) {
      const reset = this.zone.instantAt(day, time);
      if (reset > instant && (weekday === undefined || weekday === isoWeekday(day))) return reset;
    }
  }
}
