import { ForwardMigration } from './forward-migration.js';

export class MistradeDesk1797750000110 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE mistrades.cases ADD received_at text COLLATE "C", ADD withdrawn_at text COLLATE "C";

    -- A trade can be taken over in parts. The database still refuses to adjust the same contracts twice.
    ALTER TABLE mistrades.adjustments
      ADD contracts_before bigint NOT NULL DEFAULT 0,
      ADD part json,
      DROP CONSTRAINT adjustments_trade_id_key,
      ADD UNIQUE (trade_id, contracts_before);

    CREATE TABLE mistrades.publication (
      ordinal bigint GENERATED ALWAYS AS IDENTITY,
      product text COLLATE "C" PRIMARY KEY,
      at text COLLATE "C" NOT NULL,
      without_token boolean NOT NULL
    );
  `;
}
