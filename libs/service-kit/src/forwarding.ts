import { setTimeout as sleep } from 'node:timers/promises';
import type { Command, ServiceName } from '#lib/contracts';
import type { Database, Log } from '#lib/database';
import { type Processor, Unavailable } from '#lib/event-log';
import { type Acceptance, type Answer, Refusal } from '#lib/kernel';

const POLL_MILLIS = 25;
const REMINDER_POLLS = 20;
const PATIENCE_SECONDS = 25;

interface Request {
  commands: readonly Command[];
  isPatient: boolean;
}

const subjectOf = (service: ServiceName): string => `${service}-forwarded`;

/** Hands commands to a service's writer, from any process. */
export async function forward(database: Database, service: ServiceName, request: Request): Promise<Answer[]> {
  const [row] = await database.query<{ id: string }>(
    `WITH abandoned AS (DELETE FROM transport.forwarded WHERE sent_at < now() - interval '1 hour')
       INSERT INTO transport.forwarded (service, request) VALUES ($1, $2) RETURNING id`,
    [service, JSON.stringify(request)],
  );
  const giveUpAt = performance.now() + PATIENCE_SECONDS * 1000;
  for (let poll = 0; performance.now() < giveUpAt; poll++) {
    // The writer may have changed since the last time.
    if (poll % REMINDER_POLLS === 0) database.control.announce(subjectOf(service));
    await sleep(POLL_MILLIS);
    const [done] = await database.query<{ answers: (Acceptance | Refusal)[] | null }>(
      'DELETE FROM transport.forwarded WHERE id = $1 AND answers IS NOT NULL RETURNING answers',
      [row?.id],
    );
    if (done?.answers)
      return done.answers.map((one) => ('code' in one ? new Refusal(one.code, one.message, one.kind) : one));
    if (done) break;
  }
  throw new Unavailable('commit-failed', 'The writer did not confirm the command. Send it again, unchanged.');
}

/**
 * Lets any instance of a service take its commands: one that is not the writer leaves them in a table, and waits
 * there for the answers. Cases and alerts are few enough for that. Orders are not, and go to their shard's writer.
 */
export class Forwarding {
  private readonly service: ServiceName;

  constructor(
    private readonly processor: Processor,
    private readonly database: Database,
    log: Log,
  ) {
    this.service = processor.rules.name;
    database.control.listen(subjectOf(this.service), () => {
      if (processor.isReady)
        this.serve().catch((error: unknown) => log.warn({ err: error }, 'forwarded commands failed'));
    });
  }

  submit(request: Request): Promise<Answer[]> {
    return forward(this.database, this.service, request);
  }

  private async serve(): Promise<void> {
    const rows = await this.database.query<{ id: string; request: Request }>(
      `UPDATE transport.forwarded SET is_taken = true
       WHERE service = $1 AND NOT is_taken AND sent_at > now() - make_interval(secs => $2) RETURNING id, request`,
      [this.service, PATIENCE_SECONDS],
    );
    await Promise.all(
      rows.map(async ({ id, request }) => {
        const answers = await this.processor.submit(request.commands, request).catch(() => null);
        await this.database.query('UPDATE transport.forwarded SET answers = $2 WHERE id = $1', [
          id,
          JSON.stringify(answers),
        ]);
      }),
    );
  }
}
