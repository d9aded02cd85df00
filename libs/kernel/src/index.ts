export * from './shelves.js';
export * from './in-memory-exchange.js';
export * from './machine.js';
export * from './numbering.js';
export * from './receipts.js';
export * from './refusal.js';
export * from './state.js';
export * from './venue.js';
