import { ForwardMigration } from './forward-migration.js';

const SHELVED = ['pricing', 'mistrades'];

export class SealedDays1797750000280 extends ForwardMigration {
  protected readonly statements = `
    CREATE SCHEMA sealed;

    -- An instance that had records before it could seal them does so only once its operator says where and when.
    CREATE TABLE sealed.schedule (
      only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
      is_new_instance boolean NOT NULL,
      since text NOT NULL DEFAULT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS".000000000Z"'),
      sealed_through text COLLATE "C"
    );
    INSERT INTO sealed.schedule (is_new_instance) SELECT NOT EXISTS (SELECT FROM matching.journal);

    CREATE TABLE sealed.manifests (
      number integer PRIMARY KEY,
      kind text NOT NULL CHECK (kind IN ('seal', 'removal')),
      day text COLLATE "C" NOT NULL,
      time_zone text NOT NULL,
      ends_at text COLLATE "C" NOT NULL,
      tables_at jsonb NOT NULL,
      made_at text COLLATE "C" NOT NULL,
      actor text,
      reason text,
      sha256 text NOT NULL,
      unpublished json
    );
    CREATE INDEX ON sealed.manifests (day);

    CREATE TABLE sealed.files (
      manifest integer REFERENCES sealed.manifests DEFERRABLE,
      source text COLLATE "C",
      path text NOT NULL,
      sha256 text NOT NULL,
      bytes bigint NOT NULL,
      row_count bigint NOT NULL,
      first bigint NOT NULL,
      last bigint NOT NULL,
      hash_before text,
      hash_after text,
      bounds jsonb,
      id_filter bytea,
      removed_by integer REFERENCES sealed.manifests INITIALLY DEFERRED,
      PRIMARY KEY (manifest, source)
    );
    CREATE INDEX ON sealed.files (source, last);
    ALTER TABLE sealed.files ALTER id_filter SET STORAGE EXTERNAL;

    CREATE TABLE sealed.streams (
      source text COLLATE "C",
      product text COLLATE "C",
      topic text COLLATE "C",
      last_sequence bigint,
      first_sequence bigint NOT NULL,
      last_at text COLLATE "C" NOT NULL,
      manifest integer NOT NULL,
      PRIMARY KEY (source, product, topic, last_sequence)
    );
    CREATE INDEX ON sealed.streams (manifest);

    CREATE TABLE sealed.thawed (source text COLLATE "C", ordinal bigint, PRIMARY KEY (source, ordinal));

    -- Files that must not stay: those of a part that was begun and not committed, and those of removed days.
    CREATE TABLE sealed.leftovers (id uuid PRIMARY KEY, paths text[] NOT NULL);

    CREATE TABLE sealed.holds (
      hold_id text COLLATE "C" PRIMARY KEY,
      first_day text COLLATE "C" NOT NULL,
      last_day text COLLATE "C" NOT NULL,
      reason text NOT NULL,
      placed_by text NOT NULL,
      placed_at text COLLATE "C" NOT NULL,
      released_by text,
      released_at text COLLATE "C",
      release_reason text
    );

    CREATE TABLE matching.kept_books (stream text COLLATE "C" PRIMARY KEY, moment json NOT NULL, orders json NOT NULL);

    ${SHELVED.map((schema) => `CREATE INDEX ON ${schema}.shelves USING brin (ordinal) WITH (autosummarize = on);`).join('\n')}

    CREATE OR REPLACE FUNCTION transport.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      -- A rebuild may empty a read model. Only sealing takes anything from a journal, and nothing may change one.
      IF current_setting('fairtape.rebuilding', true) = 'on' AND TG_TABLE_NAME NOT LIKE 'journal%'
        OR current_setting('fairtape.sealing', true) = 'on' AND TG_OP = 'DELETE' THEN
        RETURN NULL;
      END IF;
      RAISE EXCEPTION '%.% is append-only', TG_TABLE_SCHEMA, TG_TABLE_NAME;
    END $$;
  `;
}
