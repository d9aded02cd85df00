import { SERVICE_NAMES } from '#lib/contracts';
import { lastDayDue, type ServiceDefinition } from '#lib/service-kit';
import type { Day } from '#lib/values';
import { loadServices } from '../all-services.js';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';
import { openChain } from './open-chain.js';
import { Sealer } from './sealer.js';
import { counted, megabytes } from './wording.js';

export interface SealOptions {
  dataDir: string;
  through?: Day;
  compact?: true;
  newKey?: true;
}

export async function seal({ dataDir, through, compact, newKey }: SealOptions): Promise<void> {
  const services = (await loadServices(SERVICE_NAMES)) as ServiceDefinition[];
  await withDatabase(dataDir, async (database, settings) => {
    const chain = await openChain(database, settings, newKey);
    if (!chain) {
      console.log('Nothing is stored yet.');
      return;
    }
    const today = chain.zone.dayOf(chain.now);
    const lastDay = through ?? lastDayDue(settings.sealing, today);
    if (lastDay >= today) throw new UsageError(`${lastDay} is not over: it is ${today} at the venue`);

    const sealer = new Sealer(chain, services, lastDay);
    const days = new Set<Day>();
    for await (const { day, files } of sealer.parts()) {
      const total = (field: 'rows' | 'bytes', ending: string): number =>
        files.reduce((sum, file) => sum + (file.path.endsWith(ending) ? file[field] : 0), 0);
      const contents = `${counted(total('rows', '.jsonl.gz'), 'event')}, ${counted(total('rows', '.parquet'), 'row')}`;
      console.log(`${day}  ${contents}, ${megabytes(total('bytes', ''))}`);
      days.add(day);
    }
    await sealer.tidyUp();
    if (days.size > 0 || compact) await sealer.vacuum(compact ?? false);
    await database.query('UPDATE sealed.schedule SET sealed_through = greatest(sealed_through, $1)', [
      lastDay,
    ]);
    console.log(
      days.size > 0
        ? `Sealed ${counted(days.size, 'day')} into ${chain.store.location}.`
        : `Nothing up to ${lastDay} is left to seal.`,
    );
  });
}
