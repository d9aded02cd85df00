import { createHash } from 'node:crypto';
import type { Paging, Sql } from '#lib/database';

/** A message that a consumer could not use, with all that is needed to find it and try it again. */
export interface DeadLetter {
  consumer: string;
  topic: string;
  partition: number;
  offset: string;
  key: Buffer | null;
  value: Buffer | null;
  reason: string;
}

/** A `message` lay on a topic. A FIX session could not read a `fix-message`, or had a `fact` refused. A `loss` never came. */
type Kind = 'message' | 'fix-message' | 'fact' | 'loss';

type StoredLetter = DeadLetter & { id: string; kind: Kind; receivedAt: Date };

const LOSSES_SHOWN = 5;

export class DeadLetters {
  constructor(private readonly sql: Sql) {}

  /** A redelivered letter is kept once. Offsets start again on a new broker, so the content counts too. */
  async keep(letters: DeadLetter[], kind: Kind = 'message'): Promise<void> {
    const column = <Value>(pick: (letter: DeadLetter) => Value): Value[] => letters.map(pick);
    await this.sql.query(
      `INSERT INTO transport.dead_letters (consumer, topic, partition, "offset", key, value, reason, digest, kind)
       SELECT *, $9 FROM unnest($1::text[], $2::text[], $3::int[], $4::bigint[], $5::bytea[], $6::bytea[], $7::text[], $8::bytea[])
       ON CONFLICT (digest) DO NOTHING`,
      [
        ...(['consumer', 'topic', 'partition', 'offset', 'key', 'value'] as const).map((field) =>
          column((letter) => letter[field]),
        ),
        // A parser's complaint may quote the message, and Postgres cannot store every character.
        column(({ reason }) => reason.replace(/[\p{Cc}\p{Cs}]/gu, '?').slice(0, 1000)),
        column(({ consumer, topic, partition, offset, value, reason }) =>
          createHash('sha256')
            .update(`${consumer} ${topic} ${partition} ${offset} `)
            .update(kind === 'loss' || kind === 'fact' ? reason : (value ?? ''))
            .digest(),
        ),
        kind,
      ],
    );
  }

  async *open(): AsyncGenerator<StoredLetter> {
    for (let after = '0'; ;) {
      const letters = await this.select('id > $1 ORDER BY id LIMIT 50', after);
      yield* letters;
      const last = letters.at(-1);
      if (!last) return;
      after = last.id;
    }
  }

  page({ cursor, order, limit }: Paging): Promise<StoredLetter[]> {
    const beyond = order === 'asc' ? '>' : '<';
    return this.select(`coalesce(id ${beyond} $1, true) ORDER BY id ${order} LIMIT ${limit}`, cursor);
  }

  openAmong(ids: string[]): Promise<StoredLetter[]> {
    return this.select('id::text = ANY($1) ORDER BY id', ids);
  }

  /** Those that are refused facts go back to their FIX sessions, to be sent again. */
  async requeueFacts(ids: string[]): Promise<void> {
    await this.sql.query(
      `INSERT INTO transport.fix_facts (source, sequence, fact)
       SELECT topic, "offset", convert_from(value, 'UTF8') FROM transport.dead_letters
       WHERE id::text = ANY($1) AND kind = 'fact' ON CONFLICT DO NOTHING`,
      [ids],
    );
  }

  async close(ids: string[], outcome: 'retried' | 'dismissed'): Promise<void> {
    await this.sql.query('UPDATE transport.dead_letters SET outcome = $2 WHERE id::text = ANY($1)', [
      ids,
      outcome,
    ]);
  }

  /** A consumer's name is its service's, with a dot and more where a service has several. */
  async openCount(service: string): Promise<number> {
    const [row] = await this.sql.query<{ count: number }>(
      `SELECT count(*)::int AS count FROM transport.dead_letters
       WHERE outcome IS NULL AND split_part(consumer, '.', 1) = $1`,
      [service],
    );
    return row?.count ?? 0;
  }

  /** A sentence for the health check. It quotes no message, as anyone can read it. */
  async alarm(service: string): Promise<string | undefined> {
    const count = await this.openCount(service);
    if (count === 0) return undefined;
    const losses = await this.select(
      `kind = 'loss' AND split_part(consumer, '.', 1) = $1 ORDER BY id LIMIT ${LOSSES_SHOWN}`,
      service,
    );
    const others = count > losses.length ? [`${count - losses.length} set aside`] : [];
    return [...losses.map(({ reason }) => reason), ...others, 'see `fairtape dead-letters list`'].join('; ');
  }

  private select(condition: string, value: unknown): Promise<StoredLetter[]> {
    return this.sql.query(
      `SELECT id, kind, received_at AS "receivedAt", consumer, topic, partition, "offset", reason, key, value
       FROM transport.dead_letters WHERE outcome IS NULL AND ${condition}`,
      [value],
    );
  }
}
