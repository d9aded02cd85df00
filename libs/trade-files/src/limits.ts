const MIB = 1024 * 1024;

export const LIMITS = {
  /** As stored, and also once a gzip file or a workbook's parts are unpacked. */
  fileBytes: 1024 * MIB,
  /** A zip archive's directory is at its end, so a workbook is held in memory whole. */
  workbookBytes: 256 * MIB,
  venueBytes: 256 * MIB,
  rows: 2_000_000,
  columns: 1000,
  /** JSON Lines have no header to choose columns by, so every value is held until the last line. */
  jsonCells: 30_000_000,
  lineCharacters: 1_000_000,
  /** For the cells that are read. Those of other columns are bound only by the line. */
  fieldCharacters: 1000,
  /** A longer header can be named, but is not recognised. */
  headerCharacters: 80,
} as const;

/** How much of a file is read. */
export interface Bounds {
  bytes: number;
  rows: number;
  /** Whether its rows are let go as they are read. */
  isStreamed: boolean;
}

export const TRADE_FILE_BOUNDS: Bounds = { bytes: LIMITS.fileBytes, rows: LIMITS.rows, isStreamed: false };
export const ORDER_LOG_BOUNDS: Bounds = { bytes: 64 * 1024 * MIB, rows: 100_000_000, isStreamed: true };

/** `Intl` takes long to start, and modules call this as they load. */
export const countText = (count: number): string =>
  Number.isSafeInteger(count)
    ? String(count).replace(/\B(?=(?:\d{3})+$)/g, ',')
    : count.toLocaleString('en-US');

export const sizeText = (bytes: number): string => `${countText(bytes / MIB)} MiB`;
