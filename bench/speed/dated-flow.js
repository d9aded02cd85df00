import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { addNanos, parseInstant, TimeZone } from '#lib/values';
import { Seeded } from '../../test/support/seeded.js';
import { liveVenue } from '../../test/support/venue.js';
import { OrderFlow } from './flow.js';

const TRADING_NANOS = 14 * 3600 * 1e9;

const uuidOf = (text) => hash('md5', text).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

export const memberNumbered = (number) => `M${String(number + 1).padStart(2, '0')}`;

/** With so many members instead of the flow's four, if `members` is given. Every fourth has a clearer. */
export function datedVenue(members) {
  const venue = JSON.parse(JSON.stringify(liveVenue()));
  const own = Array.from({ length: members ?? 0 }, (_, number) => ({
    id: memberNumbered(number),
    ...(number % 4 === 3 ? { clearedBy: memberNumbered(0) } : { clearing: 'general' }),
  }));
  return { ...venue, timeZone: 'Europe/Berlin', members: [...venue.members, ...own] };
}

/** The seeded flow on one day from 08:00 on. Order ids are random UUIDs, and times are random to the nanosecond. */
export function seededDay({ seed, day, count, members }) {
  const { flow, book } = OrderFlow.withBook(`${seed} ${day}`);
  const chance = new Seeded(`${seed} ${day} times`);
  let at = TimeZone.named('Europe/Berlin').instantAt(day, '08:00');
  return [...book, ...flow.next(count - book.length)].map((command) => {
    at = addNanos(at, BigInt(Math.ceil((-Math.log(1 - chance.fraction()) * TRADING_NANOS) / count)));
    const member = members ? memberNumbered(Number(command.orderId.slice(1)) % members) : command.member;
    const trader = command.trader?.replace(command.member, member);
    return JSON.parse(
      JSON.stringify({
        ...command,
        at,
        member,
        trader,
        orderId: uuidOf(`${seed} ${day} ${command.orderId}`),
      }),
    );
  });
}

/** A command file as it is, with its own ids and times. */
export function recordedDay(path) {
  const bytes = readFileSync(path);
  return (path.endsWith('.gz') ? gunzipSync(bytes) : bytes)
    .toString()
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line))
    .map((command) => ({ ...command, at: parseInstant(command.at) }));
}
