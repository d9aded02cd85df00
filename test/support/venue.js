import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const VENUE_PATH = fileURLToPath(new URL('../conformance/venue.json', import.meta.url));
export const VENUE = JSON.parse(readFileSync(VENUE_PATH, 'utf8'));

/** The test venue for a server on the real clock: nothing has expired, and midnight is about twelve hours away. */
export function liveVenue() {
  const hoursWest = new Date().getUTCHours() - 12;
  const years = new Date().getUTCFullYear() + 1 - 2026;
  const later = (expiry) => expiry && `${Number(expiry.slice(0, 4)) + years}${expiry.slice(4)}`;
  return {
    ...VENUE,
    timeZone: `Etc/GMT${hoursWest < 0 ? '' : '+'}${hoursWest}`,
    instruments: VENUE.instruments.map((instrument) => ({ ...instrument, expiry: later(instrument.expiry) })),
  };
}

/** The venue with every product matched by another engine, which the source ENGINE tells of. */
export const observedVenue = (venue, source = {}) => ({
  ...venue,
  sources: [{ id: 'ENGINE', ...source }],
  products: venue.products.map((product) => ({ ...product, observed: { source: 'ENGINE' } })),
});
