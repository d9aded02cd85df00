import { ForwardMigration } from './forward-migration.js';

const TABLES = [
  'matching.orders',
  'matching.trades',
  'surveillance.verdicts',
  'surveillance.alerts',
  'pricing.assessments',
  'mistrades.suspects',
  'mistrades.cases',
  'mistrades.adjustments',
  'ledger.fees',
  'ledger.contracts',
];
const ENDING = `'@import-[a-z0-9]{1,12}$'`;

export class RealProducts1797750000200 extends ForwardMigration {
  protected readonly statements = TABLES.map(
    (table) => `
      ALTER TABLE ${table} ADD COLUMN stream text COLLATE "C";
      ALTER TABLE ${table} DISABLE TRIGGER USER;
      UPDATE ${table} SET stream = product, product = regexp_replace(product, ${ENDING}, '') WHERE product ~ ${ENDING};
      ALTER TABLE ${table} ENABLE TRIGGER USER;`,
  ).join('');
}
