export { type Connections, Database, type DatabaseSettings, errorCodeOf } from './database.js';
export type { Sql, Transaction } from './transaction.js';
export { EmbeddedPostgres } from './embedded/embedded-postgres.js';
export { SetupError } from './setup-error.js';
export { migrate } from './migrate.js';
export { during, Listing, type Page, type Paging } from './paging.js';
export { type Filter, ReadModel } from './read-model.js';
export type { Log } from './log.js';
export { rowsAsSelect } from './rows-as-select.js';
