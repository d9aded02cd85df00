import { dueCloses, ledgerService } from '#app/ledger';
import { PUBLISHER } from '#lib/contracts';
import { nextNeeded, streamHeads, Unavailable } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import { forward, type ServiceDefinition, venueTimeZone } from '#lib/service-kit';
import { addDays, type Day, TimeZone } from '#lib/values';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';
import { tablesReachJournal, waitUntil } from './catching-up.js';
import { timeNow } from './open-chain.js';
import { counted } from './wording.js';

export function closeDays({ dataDir, through }: { dataDir: string; through?: Day }): Promise<void> {
  return withDatabase(
    dataDir,
    async (database) => {
      const timeZone = await venueTimeZone(database);
      if (timeZone === undefined) {
        console.log('Nothing is stored yet.');
        return;
      }
      const today = TimeZone.named(timeZone).dayOf(timeNow());
      if (through && through > today)
        throw new UsageError(`${through} has not begun: it is ${today} at the venue`);

      // Trades that are made from now on need not be waited for.
      for (const topic of ['trades', 'mistrades'] as const) {
        const heads = await streamHeads(database, PUBLISHER[topic]);
        const lastOf = new Map(heads.map(({ product, published }) => [product, published[topic] ?? 0]));
        await waitUntil('the ledger has not booked all trades', async () =>
          (await nextNeeded(database, 'ledger', topic)).every(
            ({ product, sequence }) => sequence > (lastOf.get(product) ?? 0),
          ),
        );
      }
      await tablesReachJournal(database, 'ledger');

      let count = 0;
      for await (const close of dueCloses(database, through ?? addDays(today, -1))) {
        const commands = [{ type: 'closeDay' as const, ...close }];
        const [answer] = await forward(database, 'ledger', { commands, isPatient: false }).catch(
          (error: unknown) => {
            throw error instanceof Unavailable
              ? new UsageError('the ledger does not answer. Is it running?')
              : error;
          },
        );
        if (answer instanceof Refusal)
          throw new UsageError(`${close.market} was not closed: ${answer.message}`);
        count++;
      }
      console.log(`Made ${counted(count, 'close')}.`);
    },
    [ledgerService as ServiceDefinition],
  );
}
