import type { Sealing, Sql } from '#lib/database';
import { OldReceipts, ownTables, refusalsOf, sealingOfShelves } from '#lib/event-log';
import { Catalogue } from '#lib/sealed';
import type { ServiceDefinition } from '#lib/service-kit';

/** In the order in which a day's tables are sealed. */
export const sealingsOf = ({ rules, readModels, sealing }: ServiceDefinition): Sealing[] =>
  [
    ...readModels.map((model) => model.sealing),
    rules.keepsRefused && refusalsOf(rules.name).sealing,
    sealing?.shelves && sealingOfShelves(rules.name, sealing.shelves),
  ].filter((one) => one !== undefined) as Sealing[];

export const remadeTablesOf = ({ readModels, rules }: ServiceDefinition): string[] =>
  [...readModels, ...ownTables(rules)].map(({ table }) => table);

export async function oldReceiptsOf(sql: Sql, { rules, sealing }: ServiceDefinition): Promise<OldReceipts> {
  const { position } = await new Catalogue(sql).journalEnd(rules.name);
  return new OldReceipts(rules.name, position, sealing?.keepsReceipt);
}
