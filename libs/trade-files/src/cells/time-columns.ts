import { type Cell, textOf } from '../tables/rows.js';
import { type FieldSpec, mostly, phrase } from '../tables/vocabulary.js';
import { stampOf } from './stamps.js';
import { isBareNumber } from './times.js';

const clockOf = (cell: Cell) => stampOf(textOf(cell))?.clock;

/** Dates are often written with the time 00:00:00. */
export const hasTimeOfDay = (cell: Cell): boolean => {
  const clock = clockOf(cell);
  return clock !== undefined && clock.hour + clock.minute + clock.second + Number(clock.nanos) > 0;
};

const isDateLike = (cell: Cell): boolean =>
  /^\d{5}([.,]\d+)?$|^\d{8}|\d[./ -]+\w+[./ ,-]+\d/u.test(stampOf(textOf(cell))?.date ?? '');

const NAMES_A_CLOCK = /time|zeit|^(ts|at)$/;

/** In any zone and to the second, as when a file has a time both in UTC and on the local clock. */
function sameMoment(one: Cell, other: Cell): boolean {
  const [first, second] = [clockOf(one), clockOf(other)];
  if (!first || !second) return true;
  return (first.minute - second.minute) % 15 === 0 && Math.abs(first.second - second.second) <= 1;
}

const DATE_WORDS = 'date day datum tag';
const BESIDE = 'utc gmt local ms us ns millis nanos epoch unix and of m';

/** The columns of a row's time. `own` are the words that name the event itself, such as "trade" or "execution". */
export function timeFields(own: string): Record<'time' | 'date' | 'zone', FieldSpec> {
  const ownDate = phrase([own, DATE_WORDS], BESIDE);
  const plainTime = 'timestamp datetime zeitstempel zeitpunkt datumuhrzeit datumzeit uhrzeit zeit';
  return {
    time: {
      names: [
        // Not so for dates: a trading day may begin on the evening before.
        phrase([`${own} trading`, 'time stamp ts at on zeit punkt uhrzeit'], `${BESIDE} date order last`),
        `time ${plainTime} at ts`,
        phrase(['time stamp'], `${BESIDE} date`),
        ownDate,
        'date datum dateutc executed',
        'createdat created createtime createdtime',
      ],
      fits: (values, name) => {
        const isTime = (cell: Cell): boolean =>
          clockOf(cell) !== undefined || (NAMES_A_CLOCK.test(name) && isBareNumber(textOf(cell)));
        if (mostly(values, isTime)) return NAMES_A_CLOCK.test(name) || values.some(hasTimeOfDay);
        return NAMES_A_CLOCK.test(name) && !mostly(values, isDateLike) ? 'unsure' : false;
      },
      rivals: sameMoment,
      isEssential: true,
      resembles: { what: 'the time', header: /time(?!inforce|zone)|zeit(?!zone)|^ts/ },
    },
    date: {
      names: [
        ownDate,
        'date datum dateutc',
        'businessdate tradingday activitydate rundate day tag',
        `time ${plainTime}`,
      ],
      fits: (values, name) => mostly(values, isDateLike) || (/dat(e|um)$/.test(name) && 'unsure'),
    },
    zone: {
      names: ['timezone tz zeitzone utcoffset zone'],
      fits: (values) => mostly(values, (cell) => stampOf(`00:00 ${textOf(cell)}`)?.zone !== undefined),
      resembles: { what: 'the time zone', header: /timezone|zeitzone/ },
    },
  };
}
