import type { ServiceName } from '#lib/contracts';
import { Stops, STOPS_SUBJECT } from '#lib/event-log';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';

export function resume(service: ServiceName, product: string, dataDir: string): Promise<void> {
  return withDatabase(dataDir, async (database) => {
    if (!(await new Stops(database, service).resume(product)))
      throw new UsageError(`"${product}" is not stopped in ${service}. \`fairtape status\` shows what is.`);
    database.control.announce(STOPS_SUBJECT);
    console.log(
      `${service} tries "${product}" again. If the cause is still there, it stops again: see \`fairtape status\`.`,
    );
  });
}
