import { ForwardMigration } from './forward-migration.js';

export class MadeUpPrices1797750000130 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE pricing.assessments ADD COLUMN made_up_price boolean;
  `;
}
