import { ForwardMigration } from './forward-migration.js';

export class DayCloses1797750000281 extends ForwardMigration {
  protected readonly statements = `
    CREATE TABLE ledger.closes (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      event_id text COLLATE "C" NOT NULL,
      at text COLLATE "C" NOT NULL,
      market text COLLATE "C",
      trading_day text COLLATE "C" NOT NULL,
      after_sequence bigint NOT NULL,
      through_sequence bigint,
      positions json NOT NULL,
      fees json NOT NULL,
      part bigint,
      parts bigint NOT NULL,
      PRIMARY KEY (market, through_sequence, part)
    );
  `;
}
