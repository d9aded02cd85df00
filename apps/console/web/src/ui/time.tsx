import { addDays, type Instant, isDay, secondsBetween, type TimeZone, zeroPadded } from '#lib/values';
import { useNow, useSession, useToday } from '../shell/session';
import { withPlainChances } from './wording';

const URGENT_SECONDS = 300;

/** In the venue's zone, with the date unless it is today's. The tip has every digit. */
export function Time({ at, millis = false }: { at: Instant; millis?: boolean }) {
  const { zone } = useSession();
  const today = useToday();
  const [day, time] = [zone.dayOf(at), zone.timeOf(at)];
  return (
    <time dateTime={at} title={`${day} ${time}${at.slice(19, -1)}`}>
      {day !== today && `${day} `}
      {time}
      {millis && <span className="quiet">{at.slice(19, 23)}</span>}
    </time>
  );
}

/** Whole days of the venue, as the API's `from` and `to`. What is no day is left for the API to refuse. */
export const periodOf = (zone: TimeZone, firstDay?: string, lastDay?: string) => ({
  from: firstDay && isDay(firstDay) ? zone.instantAt(firstDay) : firstDay,
  to: lastDay && isDay(lastDay) ? zone.instantAt(addDays(lastDay, 1)) : lastDay,
});

function duration(seconds: number): string {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const rest = zeroPadded(Math.floor(seconds % 60), 2);
  return hours > 0 ? `${hours}:${zeroPadded(minutes, 2)}:${rest}` : `${minutes}:${rest}`;
}

export function Countdown({ until }: { until: Instant }) {
  const left = secondsBetween(useNow(), until);
  if (left < 0) return <span className="quiet">Passed</span>;
  return (
    <span role="timer" className={left < URGENT_SECONDS ? 'countdown urgent' : 'countdown'}>
      {duration(left)}
    </span>
  );
}

/** The API's sentences give instants in UTC, and chances as powers of ten. */
export function Sentence({ text }: { text: string }) {
  return withPlainChances(text)
    .split(/(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z)/)
    .map((part, index) => (index % 2 === 1 ? <Time key={index} at={part} /> : part));
}
