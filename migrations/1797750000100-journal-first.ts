import { ForwardMigration } from './forward-migration.js';

const JOURNAL_TOPICS = {
  matching: 'market',
  surveillance: 'alerts',
  pricing: 'assessments',
  mistrades: 'mistrades',
  ledger: 'clearing',
};

const journalFirst = (schema: string, topic: string): string => `
  -- A large chunk has its events and notes compressed in "packed" instead, and their length in "size".
  ALTER TABLE ${schema}.journal ADD notes text, ADD packed bytea, ADD size integer, ALTER events DROP NOT NULL;
  ALTER TABLE ${schema}.journal ALTER notes SET STORAGE EXTERNAL, ALTER packed SET STORAGE EXTERNAL;

  ALTER TABLE ${schema}.journal_index ADD topic text COLLATE "C" NOT NULL DEFAULT '${topic}',
    DROP CONSTRAINT journal_index_pkey, ADD PRIMARY KEY (product, topic, last_sequence);
  ALTER TABLE ${schema}.journal_index ALTER topic DROP DEFAULT;
  -- It is made from the journal, like any other table.
  DROP TRIGGER append_only ON ${schema}.journal_index;
  ALTER TABLE ${schema}.journal_head ADD events bigint NOT NULL DEFAULT 0;
  UPDATE ${schema}.journal_head
    SET events = (SELECT coalesce(sum(last_sequence - first_sequence + 1), 0) FROM ${schema}.journal_index);

  -- From here on the answer stays in the journal, at that position. Few are ever asked for again.
  ALTER TABLE ${schema}.receipts ALTER answer DROP NOT NULL, ADD position bigint;

  CREATE TABLE IF NOT EXISTS ${schema}.writers (shard text PRIMARY KEY, epoch bigint NOT NULL);

  CREATE TABLE ${schema}.tables_head (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    position bigint NOT NULL,
    events bigint NOT NULL
  );

  CREATE TABLE ${schema}.stops (
    product text COLLATE "C",
    part text CHECK (part IN ('rules', 'tables')),
    input text NOT NULL,
    sequence bigint,
    reason text NOT NULL,
    stopped_at timestamptz NOT NULL DEFAULT now(),
    is_resumed boolean NOT NULL DEFAULT false,
    PRIMARY KEY (product, part)
  );

  -- The whole commit path. The head's row lock makes positions gapless and in the order of their commits.
  CREATE FUNCTION ${schema}.append(
    writer text, writer_epoch bigint, event_lines text, chunk_notes text,
    event_count integer, latest text, entries json, heads json, compressed bytea DEFAULT NULL
  ) RETURNS bigint LANGUAGE plpgsql AS $$
  DECLARE
    head ${schema}.journal_head;
    saved integer;
  BEGIN
    UPDATE ${schema}.journal_head SET
      position = position + 1, events = events + event_count, clock = greatest(clock, latest),
      hash = sha256(hash || textsend(concat(position + 1, E'\\n', writer, E'\\n', event_lines, chunk_notes)))
    RETURNING * INTO head;
    IF NOT FOUND OR NOT EXISTS (SELECT FROM ${schema}.writers WHERE shard = writer AND epoch = writer_epoch) THEN
      RAISE EXCEPTION 'Another writer has taken over.' USING ERRCODE = 'FT001';
    END IF;
    IF compressed IS NULL THEN
      INSERT INTO ${schema}.journal VALUES (head.position, writer, event_lines, head.hash, chunk_notes);
    ELSE
      INSERT INTO ${schema}.journal (position, shard, hash, packed, size)
        VALUES (head.position, writer, head.hash, compressed, octet_length(event_lines) + octet_length(chunk_notes));
    END IF;
    INSERT INTO ${schema}.journal_index (product, topic, first_sequence, last_sequence, last_at, position)
      SELECT *, head.position
      FROM json_to_recordset(entries) AS entry (product text, topic text, first bigint, last bigint, at text);
    -- Shards do not see each other's memory, so with several, an id is taken here: the second to try it fails.
    IF EXISTS (SELECT FROM ${schema}.writers WHERE shard <> writer AND writer <> '') THEN
      INSERT INTO ${schema}.receipts (key, fingerprint, position)
        SELECT receipt ->> 0, receipt ->> 1, head.position
        FROM json_array_elements(chunk_notes::json -> 'receipts') AS receipt WHERE receipt -> 3 IS NULL;
    END IF;
    INSERT INTO ${schema}.streams AS stored (product, shard, published, consumed)
      SELECT product, writer, published, consumed
      FROM json_to_recordset(heads) AS stream (product text, published jsonb, consumed jsonb)
      ON CONFLICT (product) DO UPDATE SET published = excluded.published, consumed = excluded.consumed
      WHERE stored.shard = writer;
    GET DIAGNOSTICS saved = ROW_COUNT;
    IF saved < json_array_length(heads) THEN
      RAISE EXCEPTION 'A product belongs to another shard.';
    END IF;
    RETURN head.position;
  END $$;
`;

const storedDeadlines = (schema: string): string => `
  INSERT INTO ${schema}.state
    SELECT product, 'next-deadline', '', to_json(deadline)::text FROM ${schema}.streams WHERE deadline IS NOT NULL;
  CREATE INDEX ON ${schema}.state (product) WHERE name = 'next-deadline';
`;

/** Format 1 kept these rows nowhere else. From here on, they can be made again from the journal. */
const carryOver = (schema: string, table: string, row: string, order: string): string => `
  DO $$
  DECLARE
    carried text;
  BEGIN
    FOR carried IN
      SELECT json_build_object('carried', json_build_object('table', '${table}', 'rows', json_agg(row ORDER BY number)))
      FROM (SELECT ${row} AS row, row_number() OVER (ORDER BY ${order}) AS number FROM ${schema}.${table}) AS numbered
      GROUP BY number / 1000 ORDER BY number / 1000
    LOOP
      PERFORM ${schema}.append('', 0, '', carried, 0, '', '[]', '[]');
    END LOOP;
  END $$;
`;

const object = (...columns: string[]): string =>
  `json_build_object(${columns.map((column) => `'${column}', ${column}`).join()})`;

const upgrade = ([schema, topic]: [string, string]): string => {
  const hasState = schema !== 'matching';
  return [
    journalFirst(schema, topic),
    hasState ? storedDeadlines(schema) : '',
    `ALTER TABLE ${schema}.streams DROP version, DROP gaps, DROP deadline;`,
    `INSERT INTO ${schema}.writers VALUES ('', 0);`,
    carryOver(schema, 'streams', object('product', 'shard', 'consumed'), 'product'),
    carryOver(schema, 'receipts', object('key', 'fingerprint', 'answer'), 'key'),
    hasState
      ? carryOver(schema, 'state', object('product', 'name', 'key', 'value'), 'product, name, key')
      : '',
    hasState ? carryOver(schema, 'archive', object('shelf', 'key', 'tags', 'value'), 'ordinal') : '',
    hasState ? `ALTER TABLE ${schema}.archive RENAME TO shelves;` : '',
    `DELETE FROM ${schema}.writers WHERE shard = '';`,
    `INSERT INTO ${schema}.tables_head (position, events) SELECT position, events FROM ${schema}.journal_head;`,
  ].join('\n');
};

const TRADES_INDEX = `
  INSERT INTO matching.journal_index (product, topic, first_sequence, last_sequence, last_at, position)
  SELECT product, 'trades', min(number), max(number), (array_agg(at ORDER BY number DESC))[1], position
  FROM (
    SELECT product, at, (trade ->> 'tradeSequence')::bigint AS number, (
      SELECT position FROM matching.journal_index AS entry
      WHERE entry.product = trades.product AND topic = 'market' AND last_sequence >= trades.sequence
      ORDER BY last_sequence LIMIT 1) AS position
    FROM matching.trades) AS placed
  WHERE position IS NOT NULL GROUP BY product, position;
`;

const refusals = (schema: string): string => `
  CREATE TABLE ${schema}.refusals (
    ordinal bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    refusal_id text COLLATE "C" NOT NULL,
    at text COLLATE "C" NOT NULL,
    product text COLLATE "C",
    member text COLLATE "C" NOT NULL,
    code text NOT NULL,
    message text NOT NULL,
    command json NOT NULL
  );
  CREATE INDEX ON ${schema}.refusals (member, ordinal);
  CREATE INDEX ON ${schema}.refusals (at);
`;

/** Stored format 2: a commit writes only the journal, and every other table follows it. */
export class JournalFirst1797750000100 extends ForwardMigration {
  protected readonly statements = [
    ...Object.entries(JOURNAL_TOPICS).map(upgrade),
    TRADES_INDEX,
    ...['matching', 'mistrades'].map(refusals),
    // Only the relays' and the webhooks' cursors are left: a service's position is in its journal.
    `DELETE FROM transport.cursors WHERE follower NOT LIKE 'relay/%' AND follower <> 'webhooks';
     ALTER TABLE transport.cursors ADD signing_key text;`,
    `CREATE UNLOGGED TABLE transport.forwarded (
       id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
       service text NOT NULL,
       request json NOT NULL,
       sent_at timestamptz NOT NULL DEFAULT now(),
       is_taken boolean NOT NULL DEFAULT false,
       answers json
     );`,
  ].join('\n');
}
