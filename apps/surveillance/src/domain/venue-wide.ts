import { venueStream } from '#lib/contracts';

/** The stream for what belongs to no one product. Its state is at hand to every product's machine. */
export const VENUE_WIDE = venueStream();
