export { Catalogue, type CataloguedFile, type Entry, listed, type StreamSpan } from './catalogue.js';
export { PublicKeys, publicKeysBeside, SigningKey } from './evidence/keys.js';
export {
  type Manifest,
  manifest,
  MANIFEST_FORMAT,
  type ManifestFile,
  manifestPath,
  MANIFESTS,
  numberText,
  signaturePath,
} from './evidence/manifest.js';
export { SealedFault } from './fault.js';
export { openDuck, parquetSource, quotedText } from './reader/duck.js';
export { askReader, sealedFilesAreIn } from './reader/reader.js';
export { altered, CheckedFiles, missing } from './store/checked-files.js';
export { openStore } from './store/open-store.js';
export { digestOfFile, sha256Of, type Store, type Stored } from './store/store.js';
export { type ColumnType, quotedColumn, snakeCase } from './tables/columns.js';
export type { Condition } from './tables/conditions.js';
export { comparing, type Numbered, type Query, SealedTable, type TableFile } from './tables/sealed-table.js';
export { type AddedColumns, type Destination, writeTable } from './tables/write-table.js';
export { perhapsSealed } from './tables/id-filter.js';
