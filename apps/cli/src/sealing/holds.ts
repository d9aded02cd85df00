import { check, freeText, id } from '#lib/contracts';
import { Catalogue } from '#lib/sealed';
import type { Day } from '#lib/values';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';
import { timeNow } from './open-chain.js';

export interface Signature {
  dataDir: string;
  reason: string;
  actor: string;
}

export function requireWords(words: Record<string, string>): void {
  for (const [name, text] of Object.entries(words)) {
    const checked = check(name === 'reason' ? freeText : id, text);
    if ('problem' in checked) throw new UsageError(`the ${name} ${checked.problem.replace(/^: /, '')}`);
  }
}

export function placeHold(
  name: string,
  { from, to, reason, actor, dataDir }: Signature & { from: Day; to: Day },
): Promise<void> {
  requireWords({ name, reason, actor });
  if (from > to) throw new UsageError('--from must not be after --to');
  return withDatabase(dataDir, async (database) => {
    const placed = await database.query(
      `INSERT INTO sealed.holds (hold_id, first_day, last_day, reason, placed_by, placed_at)
       VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING hold_id`,
      [name, from, to, reason, actor, timeNow()],
    );
    if (placed.length === 0) throw new UsageError(`there is or was a hold "${name}" already`);
    console.log(`The days from ${from} to ${to} are held.`);
    const [removal] = await new Catalogue(database).entries(
      `WHERE kind = 'removal' AND day >= $1 ORDER BY day DESC LIMIT 1`,
      [from],
    );
    if (removal) console.log(`The days up to ${removal.day} had been removed before.`);
  });
}

export function releaseHold(name: string, { reason, actor, dataDir }: Signature): Promise<void> {
  requireWords({ reason, actor });
  return withDatabase(dataDir, async (database) => {
    const released = await database.query(
      `UPDATE sealed.holds SET (released_by, released_at, release_reason) = ($2, $3, $4)
       WHERE hold_id = $1 AND released_at IS NULL RETURNING hold_id`,
      [name, actor, timeNow(), reason],
    );
    if (released.length === 0) throw new UsageError(`no hold "${name}" is in force`);
    console.log(`The hold "${name}" is released.`);
  });
}

export function listHolds(dataDir: string): Promise<void> {
  return withDatabase(dataDir, async (database) => {
    for (const hold of await new Catalogue(database).holds()) console.log(JSON.stringify(hold));
  });
}
