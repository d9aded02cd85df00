import { ForwardMigration } from './forward-migration.js';

export class Feeds1797750000250 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE transport.dead_letters
      ADD COLUMN kind text NOT NULL DEFAULT 'message' CHECK (kind IN ('message', 'fix-message', 'loss'));
  `;
}
