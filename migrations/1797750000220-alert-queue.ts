import { ForwardMigration } from './forward-migration.js';

export class AlertQueue1797750000220 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE surveillance.alerts
      ADD COLUMN instruments text[] NOT NULL DEFAULT '{}',
      ADD COLUMN products text[],
      ADD COLUMN value numeric,
      ADD COLUMN gain numeric,
      ADD COLUMN currency text,
      ADD COLUMN raised_by text,
      ADD COLUMN queued_at text COLLATE "C",
      ADD COLUMN closed_at text COLLATE "C",
      ADD COLUMN closed_by text,
      ADD COLUMN needs_supervisor boolean;
    UPDATE surveillance.alerts SET
      instruments = ARRAY(
        SELECT DISTINCT (instrument #>> '{}') COLLATE "C"
        FROM surveillance.alert_events AS told, jsonb_path_query(event::jsonb, 'lax $.evidence.*[*].instrument') AS instrument
        WHERE told.alert_id = alerts.alert_id ORDER BY 1),
      closed_at = (
        SELECT event ->> 'at' FROM surveillance.alert_events AS told
        WHERE told.alert_id = alerts.alert_id AND status = 'closed' AND event ->> 'type' = 'AlertClosed'
        ORDER BY sequence DESC LIMIT 1);
    CREATE INDEX ON surveillance.alerts USING gin (instruments);
    CREATE INDEX ON surveillance.alerts USING gin (products) WHERE products IS NOT NULL;
    CREATE INDEX ON surveillance.alerts (score, coalesce(value, 0), ordinal);
    CREATE INDEX ON surveillance.alerts (coalesce(value, 0), ordinal);

    CREATE TABLE surveillance.investigations (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      investigation_id text COLLATE "C" PRIMARY KEY,
      opened_at text COLLATE "C" NOT NULL,
      updated_at text COLLATE "C" NOT NULL,
      version bigint NOT NULL,
      title text,
      owner text COLLATE "C",
      outcome text,
      decided text
    );
    INSERT INTO surveillance.investigations (investigation_id, opened_at, updated_at, version)
    SELECT event ->> 'investigationId', min((event ->> 'at') COLLATE "C"), max((event ->> 'at') COLLATE "C"), 0
    FROM surveillance.alert_events WHERE event ->> 'investigationId' IS NOT NULL GROUP BY 1 ORDER BY 2;

    CREATE TABLE surveillance.investigation_events (
      ordinal bigint GENERATED ALWAYS AS IDENTITY,
      investigation_id text COLLATE "C",
      sequence bigint,
      event json NOT NULL,
      PRIMARY KEY (investigation_id, sequence)
    );

    -- Not made from the journal, which holds only each file's hash.
    CREATE TABLE surveillance.attachments (sha256 text COLLATE "C" PRIMARY KEY, content bytea NOT NULL);

    CREATE INDEX ON mistrades.suspects (loss, ordinal);
  `;
}
