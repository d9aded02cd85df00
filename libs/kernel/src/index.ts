export * from './shelves.js';
export * from './in-memory-exchange.js';
export * from './machine.js';
export * from './receipts.js';
export * from './refusal.js';
export * from './sequencer.js';
export * from './state.js';
export * from './venue.js';
