import { DEFAULT_SHARD } from '../shards.js';

const VENUE_STREAM = '@venue';

/** What concerns no one product, such as the members, is announced once for each shard, on a stream of this name. */
export const venueStream = (shard = DEFAULT_SHARD): string =>
  shard === DEFAULT_SHARD ? VENUE_STREAM : `${VENUE_STREAM}:${shard}`;

export const isVenueStream = (stream: string): boolean =>
  stream === VENUE_STREAM || stream.startsWith(`${VENUE_STREAM}:`);
