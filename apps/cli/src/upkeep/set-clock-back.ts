import { pino } from 'pino';
import { check, id } from '#lib/contracts';
import { setClockBack, STOPS_SUBJECT } from '#lib/event-log';
import { Clock } from '#lib/service-kit';
import { ALL_RULES } from '../all-rules.js';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';

/** For all services or none. Running ones go on, in a new term. */
export async function setClocksBack(actor: string, dataDir: string): Promise<void> {
  const checked = check(id, actor);
  if ('problem' in checked) throw new UsageError(`--actor: ${checked.problem}`);
  await withDatabase(dataDir, async (database) => {
    const clock = new Clock();
    const trouble = await clock.trouble(database);
    if (trouble) throw new UsageError(`this machine's clock ${trouble}. Set the clocks right first.`);
    const context = { database, log: pino({ level: 'silent' }), actor, now: () => clock.now() };
    const report = await database.transaction(async (sql) => {
      const lines = [];
      for (const rules of ALL_RULES) {
        const from = await setClockBack(sql, rules, context);
        if (from) lines.push(`${rules.name}: set back from ${from}`);
      }
      if (lines.length === 0) throw new UsageError("no service's time is ahead. Nothing was changed.");
      return lines;
    });
    for (const subject of [STOPS_SUBJECT, ...ALL_RULES.map(({ name }) => name)])
      database.control.announce(subject);
    console.log(
      [...report, 'What was stamped ahead keeps its stamp: see "Clocks" in docs/deployment.md.'].join('\n'),
    );
  });
}
