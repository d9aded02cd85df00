import type { VenueChange } from '#lib/contracts';

const PIECE_BYTES = 100_000;

const encoder = new TextEncoder();

export const bytesOf = (value: unknown): number => encoder.encode(JSON.stringify(value)).length;

/** A change as events of a bounded size, to be applied in order. One definition is never split. */
export function piecesOf(change: VenueChange): VenueChange[] {
  const { settings, calendars = {}, members = [], products = [], instruments = [], versions } = change;
  const pieces: VenueChange[] = [];
  let bytes = 0;
  const pieceFor = (item: unknown): VenueChange => {
    const [last, size] = [pieces.at(-1), bytesOf(item)];
    bytes += size;
    if (last && bytes <= PIECE_BYTES) return last;
    const next = { versions: versions && {} };
    pieces.push(next);
    bytes = size;
    return next;
  };
  const versionsFor = (item: unknown) => (pieceFor(item).versions ??= {});

  for (const product of products) (pieceFor(product).products ??= []).push(product);
  if (settings) pieceFor(settings).settings = settings;
  for (const version of versions?.settings ?? []) (versionsFor(version).settings ??= []).push(version);
  for (const version of versions?.products ?? []) (versionsFor(version).products ??= []).push(version);
  for (const calendar of Object.entries(calendars)) {
    const piece = pieceFor(calendar);
    piece.calendars = Object.assign(piece.calendars ?? {}, Object.fromEntries([calendar]));
  }
  for (const member of members) (pieceFor(member).members ??= []).push(member);
  for (const version of versions?.members ?? []) (versionsFor(version).members ??= []).push(version);
  for (const instrument of instruments) (pieceFor(instrument).instruments ??= []).push(instrument);
  return pieces;
}
