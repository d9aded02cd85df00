import { ForwardMigration } from './forward-migration.js';

const SERVICES = ['matching', 'surveillance', 'pricing', 'mistrades', 'ledger'];

const inUtc = (time: string): string =>
  `to_char(${time} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"000Z"')`;

const changes = (schema: string): string => `
  CREATE TABLE ${schema}.changes (
    ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    change_id text COLLATE "C" PRIMARY KEY,
    at text COLLATE "C" NOT NULL,
    actor text COLLATE "C",
    kind text NOT NULL,
    action text NOT NULL,
    subject text COLLATE "C" NOT NULL,
    holds_from text,
    reason text,
    before json,
    after json
  );
  CREATE INDEX ON ${schema}.changes (at, ordinal);
`;

const TOKENS_AND_EXPORTS = `
  ALTER TABLE access.changes
    ALTER change_id SET DEFAULT gen_random_uuid(), ALTER at SET DEFAULT ${inUtc('clock_timestamp()')};
  INSERT INTO access.changes (at, kind, action, subject, after)
    SELECT ${inUtc('created_at')}, 'token', 'added', token_id,
      json_strip_nulls(json_build_object('name', name, 'role', role, 'member', member, 'expiresAt', expires_at))
    FROM access.tokens ORDER BY created_at;
  INSERT INTO access.changes (at, kind, action, subject, before)
    SELECT ${inUtc('revoked_at')}, 'token', 'revoked', subject, after
    FROM access.tokens JOIN access.changes ON subject = token_id WHERE revoked_at IS NOT NULL ORDER BY revoked_at;
  CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON access.changes
    FOR EACH STATEMENT EXECUTE FUNCTION transport.refuse_change();
`;

/** The totals are updated all day, so their pages keep room for that, and no index has a column that changes. */
const MATCHING = `
  CREATE TABLE matching.definitions (
    ordinal bigint GENERATED ALWAYS AS IDENTITY,
    kind text COLLATE "C",
    id text COLLATE "C",
    history json NOT NULL,
    PRIMARY KEY (kind, id)
  );

  CREATE TABLE matching.phases (
    ordinal bigint GENERATED ALWAYS AS IDENTITY,
    stream text COLLATE "C",
    sequence bigint,
    at text COLLATE "C" NOT NULL,
    phase text NOT NULL,
    PRIMARY KEY (stream, sequence)
  );

  CREATE TABLE matching.activity (
    ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    day text COLLATE "C",
    member text COLLATE "C",
    instrument text COLLATE "C",
    product text COLLATE "C" NOT NULL,
    first_at text COLLATE "C" NOT NULL,
    last_at text COLLATE "C" NOT NULL,
    orders bigint NOT NULL,
    changes bigint NOT NULL,
    cancellations bigint NOT NULL,
    trades bigint NOT NULL,
    aggressive_trades bigint NOT NULL,
    self_trades bigint NOT NULL,
    reported_trades bigint NOT NULL,
    order_volume numeric NOT NULL,
    volume numeric NOT NULL,
    reported_volume numeric NOT NULL,
    PRIMARY KEY (member, day, instrument)
  ) WITH (fillfactor = 70);
  CREATE INDEX ON matching.activity (day, ordinal);
  CREATE INDEX ON matching.activity (instrument, day);

  CREATE TABLE matching.pairs (
    ordinal bigint GENERATED ALWAYS AS IDENTITY,
    day text COLLATE "C",
    buyer text COLLATE "C",
    seller text COLLATE "C",
    trades bigint NOT NULL,
    volume numeric NOT NULL,
    PRIMARY KEY (buyer, day, seller)
  ) WITH (fillfactor = 70);
  CREATE INDEX ON matching.pairs (day);

  CREATE TABLE matching.stream_days (
    ordinal bigint GENERATED ALWAYS AS IDENTITY,
    day text COLLATE "C",
    stream text COLLATE "C",
    product text COLLATE "C" NOT NULL,
    first_sequence bigint NOT NULL,
    last_sequence bigint NOT NULL,
    PRIMARY KEY (day, stream)
  ) WITH (fillfactor = 70);

  CREATE TABLE matching.known_names (
    ordinal bigint GENERATED ALWAYS AS IDENTITY,
    kind text COLLATE "C",
    id text COLLATE "C",
    within text COLLATE "C",
    PRIMARY KEY (kind, id, within)
  );
`;

/** What the search may read of other services. */
const SEARCHABLE = `
  CREATE VIEW surveillance.searchable AS
    SELECT 'alert' AS kind, alert_id AS id, summary AS detail, ordinal FROM surveillance.alerts;
  CREATE VIEW mistrades.searchable AS
    SELECT 'case' AS kind, case_id AS id, product || ', ' || status AS detail, ordinal FROM mistrades.cases;
`;

export class Records1797750000241 extends ForwardMigration {
  protected readonly statements = [
    ...SERVICES.map(
      (schema) =>
        `ALTER TABLE ${schema}.tables_head ADD IF NOT EXISTS unfilled text[] NOT NULL DEFAULT '{}';`,
    ),
    ...['matching', 'surveillance', 'access'].map(changes),
    TOKENS_AND_EXPORTS,
    MATCHING,
    SEARCHABLE,
    `UPDATE matching.tables_head SET unfilled = unfilled || '{records}' WHERE position > 0;
     UPDATE surveillance.tables_head SET unfilled = unfilled || '{changes}' WHERE position > 0;`,
  ].join('\n');
}
