import { ForwardMigration } from './forward-migration.js';

export class SecondStage1797750000221 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE surveillance.detector_versions
      ADD COLUMN group_name text COLLATE "C" NOT NULL DEFAULT '',
      ADD COLUMN overrides json,
      ADD COLUMN previous json,
      ADD COLUMN back_test_id text,
      DROP CONSTRAINT detector_versions_pkey,
      ADD PRIMARY KEY (product, group_name, detector, version);

    CREATE TABLE surveillance.baselines (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      kind text,
      id text COLLATE "C",
      product text COLLATE "C",
      trading_day text COLLATE "C" NOT NULL,
      usual json NOT NULL,
      PRIMARY KEY (kind, id, product)
    );
    CREATE INDEX ON surveillance.baselines (product, ordinal);

    CREATE TABLE surveillance.announcements (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      product text COLLATE "C",
      announced_at text COLLATE "C",
      headline text NOT NULL,
      at text COLLATE "C" NOT NULL,
      actor text NOT NULL,
      PRIMARY KEY (product, announced_at)
    );
    CREATE INDEX ON surveillance.announcements (announced_at);
  `;
}
