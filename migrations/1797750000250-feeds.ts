import { ForwardMigration } from './forward-migration.js';

export class Feeds1797750000250 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE transport.dead_letters
      ADD COLUMN kind text NOT NULL DEFAULT 'message' CHECK (kind IN ('message', 'fix-message', 'fact', 'loss'));

    CREATE TABLE transport.fix_sessions (
      source text PRIMARY KEY,
      session_id text NOT NULL DEFAULT left(gen_random_uuid()::text, 8),
      version bigint NOT NULL DEFAULT 0,
      incoming bigint NOT NULL DEFAULT 1,
      outgoing bigint NOT NULL DEFAULT 1,
      reset_at text NOT NULL,
      is_complete boolean NOT NULL DEFAULT false,
      fact_count bigint NOT NULL DEFAULT 0,
      unpaired text NOT NULL DEFAULT '[]'
    );
    CREATE TABLE transport.fix_memory (
      source text COLLATE "C",
      name text COLLATE "C",
      key text COLLATE "C",
      value text NOT NULL,
      changed_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (source, name, key)
    );
    CREATE INDEX ON transport.fix_memory (changed_at);
    CREATE TABLE transport.fix_facts (
      source text COLLATE "C",
      sequence bigint,
      fact text NOT NULL,
      PRIMARY KEY (source, sequence)
    );
  `;
}
