import { ForwardMigration } from './forward-migration.js';

export class Halts1797750000131 extends ForwardMigration {
  protected readonly statements = `
    CREATE TABLE matching.halts (
      ordinal bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
      product text COLLATE "C",
      instrument text COLLATE "C",
      at text COLLATE "C" NOT NULL,
      sequence bigint,
      reason text NOT NULL,
      actor text NOT NULL,
      resumed_at text COLLATE "C",
      resumed_sequence bigint,
      resumption_reason text,
      resumed_by text,
      PRIMARY KEY (product, sequence)
    );
    ALTER TABLE matching.products ADD COLUMN halted boolean;
  `;
}
