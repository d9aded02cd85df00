import { Errand } from '#lib/service-kit';
import { importRefusalIn, venueIn } from '../domain/index.js';
import type { ImportTrade } from './already-there.js';
import { ImportRecords } from './import-records.js';

export const readVenue = new Errand('read the venue', (platform) =>
  platform.processor('matching').inspect((machine) => venueIn(machine, platform.clock.now())),
);

export const tryTrades = new Errand('try imported trades', (platform, trades: ImportTrade[]) => {
  const at = platform.clock.now();
  return platform
    .processor('matching')
    .inspect((machine) => trades.map((trade) => importRefusalIn(machine, { ...trade, at })));
});

export const endLostImport = new Errand('end a lost import', async (platform, importId: string) => {
  const records = new ImportRecords(platform.database);
  const record = await records.one(importId);
  if (record?.state !== 'checking' && record?.state !== 'importing') return;
  await records.save({ ...record, state: 'interrupted' });
  if (record.state === 'importing') await platform.submit([{ type: 'endImport', importId }]);
});
