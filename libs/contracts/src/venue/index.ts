export * from './consistency.js';
export * from './dated-terms.js';
export * from './history.js';
export * from './revision.js';
export * from './rulebook.js';
export * from './schema.js';
export { isin } from './standard-codes.js';
export * from './venue-stream.js';
export * from './source.js';
