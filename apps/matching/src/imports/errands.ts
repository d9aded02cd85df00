import { Errand } from '#lib/service-kit';
import { refusalsIn, venueIn } from '../domain/index.js';
import type { Telling } from '../sources/take-facts.js';
import { ImportRecords } from './import-records.js';

export const readVenue = new Errand('read the venue', (platform) =>
  platform.processor('matching').inspect((machine) => venueIn(machine, platform.clock.now())),
);

export const tryFacts = new Errand('try imported facts', (platform, telling: Telling) =>
  platform
    .processor('matching')
    .inspect((machine) => refusalsIn(machine, { type: 'observe', at: platform.clock.now(), ...telling })),
);

export const endLostImport = new Errand('end a lost import', async (platform, importId: string) => {
  const records = new ImportRecords(platform.database);
  const record = await records.one(importId);
  if (record?.state !== 'checking' && record?.state !== 'importing') return;
  await records.save({ ...record, state: 'interrupted' });
  if (record.state === 'importing') await platform.submit([{ type: 'endImport', importId }]);
});
