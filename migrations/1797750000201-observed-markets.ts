import { ForwardMigration } from './forward-migration.js';

export class ObservedMarkets1797750000201 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE matching.orders
      ADD COLUMN occurrence text COLLATE "C" NOT NULL DEFAULT '', ADD COLUMN received_at text,
      DROP CONSTRAINT orders_pkey, ADD PRIMARY KEY (order_id, member, side, occurrence);
    ALTER TABLE matching.order_steps
      ADD COLUMN occurrence text COLLATE "C" NOT NULL DEFAULT '',
      DROP CONSTRAINT order_steps_pkey, ADD PRIMARY KEY (order_id, member, occurrence, sequence);
    ALTER TABLE matching.checkpoint_books
      ADD COLUMN side_stream text COLLATE "C" NOT NULL DEFAULT '',
      DROP CONSTRAINT checkpoint_books_pkey, ADD PRIMARY KEY (instrument, side_stream, sequence);

    CREATE TABLE matching.fact_batches (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      event_id text COLLATE "C" PRIMARY KEY,
      source text COLLATE "C" NOT NULL,
      import_id text,
      trading_day text COLLATE "C" NOT NULL,
      first_at text COLLATE "C" NOT NULL,
      last_at text COLLATE "C" NOT NULL,
      fingerprints text NOT NULL
    );
    CREATE INDEX ON matching.fact_batches (source, trading_day, last_at, first_at);

    CREATE TABLE matching.source_days (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      source text COLLATE "C",
      trading_day text COLLATE "C",
      first_at text,
      last_at text,
      received_at text NOT NULL,
      facts bigint NOT NULL,
      repeats bigint NOT NULL,
      refused bigint NOT NULL,
      products json NOT NULL,
      sequences json NOT NULL,
      gaps json NOT NULL,
      gap_since text,
      totals json,
      closed_by text,
      differences json NOT NULL,
      differs boolean NOT NULL,
      PRIMARY KEY (trading_day, source)
    );

    CREATE TABLE surveillance.oddities (
      ordinal bigint GENERATED ALWAYS AS IDENTITY,
      trading_day text COLLATE "C",
      product text COLLATE "C",
      kind text,
      count bigint NOT NULL,
      PRIMARY KEY (trading_day, product, kind)
    );

    CREATE TABLE matching.venue_instructions (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      trade_id text COLLATE "C" PRIMARY KEY,
      at text COLLATE "C" NOT NULL,
      product text COLLATE "C" NOT NULL,
      stream text COLLATE "C",
      case_id text NOT NULL,
      source text,
      source_trade_id text,
      instrument text NOT NULL,
      trading_day text NOT NULL,
      quantity bigint NOT NULL,
      remedy text NOT NULL,
      price numeric,
      status text NOT NULL,
      answered_at text
    );
  `;
}
