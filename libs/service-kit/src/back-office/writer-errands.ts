import { setTimeout as sleep } from 'node:timers/promises';
import type { Command, ServiceName } from '#lib/contracts';
import type { Answer } from '#lib/kernel';
import { Errand } from './errand.js';

const LIVE_WITHIN_MILLIS = 2000;
const COMMANDS_BETWEEN_LIVE_ONES = 25;
/** The pause also leaves room for what follows a commit: the other services, and the tables. */
const PAUSE_PER_MILLI_OF_WORK = 4;
const LONGEST_PAUSE_MILLIS = 100;

export const awaitTables = new Errand('await tables', (platform, service: ServiceName) =>
  platform.tablesCaughtUp(service),
);

/** While others send commands, these go in a few at a time, with pauses. On a quiet market they go in at once. */
export const submitGivingWay = new Errand('submit', async (platform, commands: readonly Command[]) => {
  const answers: Answer[] = [];
  while (answers.length < commands.length) {
    const startedAt = performance.now();
    const isLive = startedAt - platform.lastLiveCommandAt < LIVE_WITHIN_MILLIS;
    const end = isLive ? answers.length + COMMANDS_BETWEEN_LIVE_ONES : commands.length;
    answers.push(...(await platform.submit(commands.slice(answers.length, end), { isLive: false })));
    if (isLive)
      await sleep(Math.min(LONGEST_PAUSE_MILLIS, PAUSE_PER_MILLI_OF_WORK * (performance.now() - startedAt)));
  }
  return answers;
});
