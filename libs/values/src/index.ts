export * from './day.js';
export * from './decimal.js';
export * from './group-by.js';
export * from './instant.js';
export * from './invariant.js';
export * from './spreadsheet.js';
export * from './tick.js';
export * from './time-zone.js';
