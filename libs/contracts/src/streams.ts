import { id } from './primitives.js';

/**
 * A product's live market is the stream of its own name. A past day that a source tells lies on a side stream, such as
 * `FDAX@import-5f3a9c1e77b2`. Services keep their state by stream, so such a day touches no live reference, window or
 * deadline. The name has this form because readers take an event's `product` and `sequence` for one gapless stream.
 */
export const sideStream = (product: string, tag: string): string => `${product}${MARK}${tag}`;

const MARK = '@import-';
const ENDING = /@import-[a-z0-9]{1,12}$/;

/** The product of the venue that a stream is about. */
export const productBehind = (stream: string): string =>
  stream.includes(MARK) ? stream.replace(ENDING, '') : stream;

export const isSideStream = (stream: string): boolean => productBehind(stream) !== stream;

export const streamField = id
  .optional()
  .describe(
    'The side stream of an imported day, which its events have as `product`. None for the live market.',
  );

/** How lists and filters name a stream: by the real product, and a side stream beside it. */
export function placeOf(stream: string): { product: string; stream?: string } {
  const product = productBehind(stream);
  return product === stream ? { product } : { product, stream };
}

export const streamOf = ({ product, stream = product }: { product: string; stream?: string }): string =>
  stream;
