export { type FixMessage, messageOf } from './fix/messages.js';
export { valueOf } from './fix/places.js';
export { TAG } from './fix/tags.js';
export { tradeCaptureReport } from './fix/trade-capture-report.js';
export { countText, LIMITS, ORDER_LOG_BOUNDS, sizeText } from './limits.js';
export {
  countLines,
  lastPause,
  lookAtFile,
  type OrderLog,
  readOrderLog,
} from './order-logs/read-order-log.js';
export type { LogOptions } from './order-logs/log-reading.js';
export type { Unpaired } from './order-logs/fill-pairing.js';
export { fixPlaces, LiveDropCopy, type LiveMemory } from './order-logs/live-drop-copy.js';
export { Recent } from './order-logs/recent.js';
export { membersByLeiIn } from './order-logs/order-records.js';
export { ScratchShelf } from './order-logs/scratch-shelf.js';
export { readOptions, type ReadOptions, readQuery, savedMapping, type SavedMapping } from './options.js';
export { faultText, FileProblem, quoted, type RowFault } from './problems.js';
export { unreadColumnsNote } from './tables/unread.js';
export { UNDECODABLE } from './text/decode.js';
export { LINE_TOO_LONG, linesOf } from './text/lines.js';
export { textOfFile } from './text/text-file.js';
export { readTrades, type TradeFile } from './trades/read-trades.js';
export { NamedInstruments } from './venue/named-instruments.js';
export type { FileCancel, FileTrade } from './trades/report.js';
export { readAnnouncements } from './venue/read-announcements.js';
export { readVenueTable, type VenueRow, type VenueTableName } from './venue/read-venue-table.js';
export { reportedTrade, UNNAMED_INSTRUMENT } from './trades/as-command.js';
export { assumedProducts, rangeOption } from './venue/assumed-products.js';
export { definitionsOf, withMargins } from './venue/dated-rows.js';
export { changeByTable } from './venue/table-change.js';
