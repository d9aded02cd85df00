import { Readable } from 'node:stream';
import { type DomainEvent, isSideStream, isVenueStream, type VenueDefinition } from '#lib/contracts';
import type { Database } from '#lib/database';
import { Venue } from '#lib/kernel';
import { Problem } from '#lib/service-kit';
import { FileProblem, lookAtFile, type LogOptions, readOrderLog } from '#lib/trade-files';
import { laterOf } from '#lib/values';
import { ANNOUNCEMENTS_TABLE, SETTINGS_TABLES } from '../domain/index.js';
import { lastingStates, storedTables } from '../stored-tables.js';
import { LIMITS, type RefusedLines } from './back-test.js';
import type { Slice, Source } from './sources.js';

/** Matching's rules over the lines of a command file. Services do not import each other, so the CLI supplies it. */
export type MarketReplay = (
  venue: VenueDefinition,
  report: (event: DomainEvent | ({ type: 'CommandRejected' } & RefusedLines['first'][number])) => void,
) => (line: string) => void;

const LINES_PER_SLICE = 100;
const BYTES_PER_PIECE = 1 << 16;
const LISTED_REFUSALS = 20;

interface Portion {
  commands: string[];
  bytesRead: number;
  faults?: RefusedLines['first'];
}

/** A command file or an order log, on the venue as it now stands, with empty books. A `defineVenue` line can add to it. */
export async function uploadedFile(
  database: Database,
  file: Buffer,
  options: LogOptions,
  replay: MarketReplay,
): Promise<Source> {
  const venue = await currentVenue(database);
  const startsWithCommand = /^\W*\{[^\n]*"type"\s*:[^\n]*/
    .exec(file.toString('utf8', 0, 4096))?.[0]
    .includes('"at"');
  const isLog = !startsWithCommand && (await lookAtFile(Readable.from([file]), options)).isOrderLog;
  const refusedLines: RefusedLines = { count: 0, first: [] };
  const refuse = ({ line, code, message }: RefusedLines['first'][number], count = 1): void => {
    if (refusedLines.first.length < LISTED_REFUSALS) refusedLines.first.push({ line, code, message });
    refusedLines.count += count;
  };

  async function* slices(): AsyncGenerator<Slice> {
    const events: DomainEvent[] = [];
    const run = replay(venue, (event) => {
      if (event.type === 'CommandRejected') refuse(event);
      else if (event.type !== 'FactsObserved') events.push(event);
      else if (event.refused > 0) {
        const message = `${event.refused} rows up to ${event.to} do not fit the venue. A dry run of an import names them.`;
        refuse({ line: 0, code: 'refused-facts', message }, event.refused);
      }
    });
    const portions = isLog
      ? logPortions(file, { ...options, venueZone: venue.timeZone })
      : linePortions(file);
    for await (const { commands, bytesRead, faults = [] } of portions) {
      for (const fault of faults) refuse(fault);
      for (const command of commands) run(command);
      yield { events: events.splice(0), progress: bytesRead / file.length };
    }
  }
  return {
    states: () => storedTables(database, [...SETTINGS_TABLES, ANNOUNCEMENTS_TABLE]),
    slices,
    refusedLines,
  };
}

function* linePortions(file: Buffer): Generator<Portion> {
  const decoder = new TextDecoder();
  const commands: string[] = [];
  for (let start = 0, line = 1; start < file.length; line++) {
    const found = file.indexOf('\n', start);
    const end = found < 0 ? file.length : found;
    if (end - start > LIMITS.lineBytes)
      throw new Problem(422, 'too-large', `Line ${line} is longer than ${LIMITS.lineBytes} bytes.`);
    commands.push(decoder.decode(file.subarray(start, end)));
    start = end + 1;
    if (commands.length === LINES_PER_SLICE) yield { commands: commands.splice(0), bytesRead: start };
  }
  yield { commands, bytesRead: file.length };
}

/** The log as the commands of an import. */
async function* logPortions(file: Buffer, options: LogOptions): AsyncGenerator<Portion> {
  const importId = 'trial';
  let [bytesRead, at] = [0, ''];
  function* pieces(): Generator<Buffer> {
    while (bytesRead < file.length) yield file.subarray(bytesRead, (bytesRead += BYTES_PER_PIECE));
  }
  try {
    const log = await readOrderLog(pieces(), options);
    for await (const { facts, faults } of log.batches) {
      at = facts.reduce((latest, { time }) => laterOf(latest, time), at);
      const lacks = log.reading.carriesRequests ? [] : ['requests'];
      const command = { type: 'observe', at, source: 'files', importId, lacks, facts };
      yield {
        commands: facts.length > 0 ? [JSON.stringify(command)] : [],
        bytesRead,
        faults: faults.map(({ row, message }) => ({ line: row, code: 'unreadable-row', message })),
      };
    }
  } catch (error) {
    throw error instanceof FileProblem ? new Problem(422, error.code, error.message) : error;
  }
  if (at) yield { commands: [JSON.stringify({ type: 'endImport', at, importId })], bytesRead };
}

async function currentVenue(database: Database): Promise<VenueDefinition> {
  const venues = [...(await lastingStates(database))]
    .filter(([stream]) => !isSideStream(stream))
    .map(([product, state]) => ({
      product,
      venue: new Venue(state),
    }));
  // The venue's own streams go last, so that they replace the copies which older streams hold.
  venues.sort((one, other) => Number(isVenueStream(one.product)) - Number(isVenueStream(other.product)));
  const last = venues.at(-1);
  if (!last) throw new Problem(409, 'no-venue', 'There is no venue yet to run the commands on.');
  const distinct = <Item extends { id: string }>(itemsOf: (venue: Venue) => Iterable<Item>): Item[] => [
    ...new Map(venues.flatMap(({ venue }) => [...itemsOf(venue)]).map((item) => [item.id, item])).values(),
  ];
  return {
    ...last.venue.wholeSettings(),
    members: distinct((venue) => venue.members.values()),
    products: venues.flatMap(({ product, venue }) => venue.product(product) ?? []),
    instruments: distinct((venue) => venue.instruments.values()),
  };
}
