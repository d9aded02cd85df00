import { ForwardMigration } from './forward-migration.js';

export class OrderCodes1797750000240 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE matching.orders ADD client text, ADD decision_maker text, ADD algorithm text;

    ALTER TABLE matching.trades ADD buy_trader text, ADD sell_trader text, ADD buy_owner text, ADD sell_owner text;
    SET LOCAL fairtape.rebuilding = 'on';
    UPDATE matching.trades SET
      buy_trader = trade -> 'buy' ->> 'trader', sell_trader = trade -> 'sell' ->> 'trader',
      buy_owner = trade -> 'buy' ->> 'owner', sell_owner = trade -> 'sell' ->> 'owner';
    SET LOCAL fairtape.rebuilding = 'off';
  `;
}
