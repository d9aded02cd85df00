export {
  chainedHash,
  type Chunk,
  eventsOn,
  type IndexEntry,
  indexEntries,
  linesIn,
  notesIn,
} from './chunk.js';
export { type Block, chunksIn, joinedSpans, JournalFileWriter } from './journal-file.js';
export { JournalTail } from './journal-tail.js';
export { Journal } from './journal.js';
export { addedLater, fillNewTables, unfilledOf } from './late-projections.js';
export { raiseEpoch } from './office.js';
export { OldReceipts } from './old-receipts.js';
export { Processor, type ProcessorContext, Unavailable } from './processor.js';
export { type Projection, ProjectionFailure, refusalsOf } from './projector.js';
export { readProducts } from './read-products.js';
export { madeUpTo, ownTables, type Past, remake } from './remake.js';
export { LARGEST_LEAD_SECONDS, setClockBack } from './set-clock-back.js';
export { ShardMachine } from './shard-machine.js';
export { type Stop, Stops, STOPS_SUBJECT } from './stops.js';
export { sealingOfShelves } from './stored-shelves.js';
export { type Lag, lagOf, nextNeeded, type StreamHead, streamHeads } from './streams.js';
export { positionsOf } from './tables.js';
export type { Delivery } from './term.js';
export { Upkeep } from './upkeep.js';
export { WriteBehind } from './write-behind.js';
