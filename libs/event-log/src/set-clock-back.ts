import { DEFAULT_SHARD } from '#lib/contracts';
import type { Database, Log, Transaction } from '#lib/database';
import type { AnyRules, ClockStep } from '#lib/kernel';
import { addSeconds, type Instant, laterOf } from '#lib/values';
import { JournalWriter } from './journal-writer.js';
import { Journal } from './journal.js';
import { raiseEpoch } from './office.js';
import { ShardMachine } from './shard-machine.js';
import { streamHeads } from './streams.js';

/** Clocks never quite agree, and a journal that leads by less is soon caught up with. */
export const LARGEST_LEAD_SECONDS = 5;

/**
 * Ends the terms of all a service's writers, and journals for each that its time is `now` again. Gives the time that
 * it had reached. If that was not ahead it gives nothing, and the transaction is of no use.
 */
export async function setClockBack(
  sql: Transaction,
  rules: AnyRules,
  { database, log, actor, now }: { database: Database; log: Log; actor: string; now: () => Instant },
): Promise<Instant | undefined> {
  const service = rules.name;
  const journal = new Journal(service);
  // Before the journal's head, in the order that an append takes them.
  await sql.query(`SELECT FROM ${service}.writers FOR UPDATE`);
  const known = (await streamHeads(sql, service)).map(({ shard }) => shard);
  const offices = [];
  for (const shard of new Set(known.length > 0 ? known : [DEFAULT_SHARD]))
    offices.push({ service, shard, epoch: await raiseEpoch(sql, { service, shard }) });

  const head = await journal.head(sql);
  const machines = new Map<string, ShardMachine>();
  let from = head.clock;
  for (const { shard } of offices) {
    if (!('create' in rules)) break;
    const machine = new ShardMachine(rules, shard, log);
    for await (const chunk of journal.chunks(sql, await machine.restore(sql), head.position))
      if (chunk.shard === shard) await machine.redo(sql, chunk);
    machines.set(shard, machine);
    from = laterOf(from, machine.clock);
  }
  const step: ClockStep = { from, to: now(), actor };
  if (from <= addSeconds(step.to, LARGEST_LEAD_SECONDS)) return undefined;

  for (const office of offices) {
    const heads = await streamHeads(sql, service, 'WHERE shard = $1', [office.shard]);
    const byProduct = new Map(heads.map((one) => [one.product, one]));
    const writer = new JournalWriter(office, byProduct, head.position, database, () => undefined);
    writer.setClockBack(step);
    writer.record(machines.get(office.shard)?.setClockBack(step) ?? []);
    await writer.append(sql);
  }
  await sql.query(`UPDATE ${service}.journal_head SET clock = $1`, [step.to]);
  return from;
}
