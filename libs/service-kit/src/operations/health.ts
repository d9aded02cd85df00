import { z } from 'zod';

export const liveness = z.object({
  status: z.literal('ok'),
  services: z.array(z.object({ name: z.string(), ready: z.boolean().describe('False for a standby.') })),
  shard: z.string().optional().describe("The matching service's, if it runs here."),
});
export type Liveness = z.infer<typeof liveness>;

export const healthReport = z.object({
  status: z
    .enum(['ok', 'alarm', 'down'])
    .describe('"alarm": requests are served, but an operator should look.'),
  checks: z.array(
    z.object({
      name: z.string(),
      status: z.enum(['ok', 'alarm', 'down']),
      detail: z.string().optional(),
      isStandby: z.literal(true).optional().describe('It takes no commands, and nothing is wrong.'),
    }),
  ),
  lag: z
    .array(z.object({ service: z.string(), topic: z.string(), events: z.int() }))
    .describe('Journalled events that each consumer has not taken yet.'),
});
export type HealthReport = z.infer<typeof healthReport>;

/** Gives a sentence on what is wrong, or nothing. Anyone who can reach the port can read it. */
type Check = () => string | undefined | Promise<string | undefined>;

const CHECK_TIMEOUT_MILLIS = 2000;

type Part = Omit<HealthReport, 'status'>;

export class Health {
  private readonly sources: (() => Promise<Part>)[] = [];
  private underWay: Promise<HealthReport> | undefined;

  /** While this fails, the process is not ready for requests. */
  require(name: string, check: Check): void {
    this.addCheck(name, 'down', check);
  }

  /** While this fails, the process goes on serving and raises an alarm. */
  watch(name: string, check: Check): void {
    this.addCheck(name, 'alarm', check);
  }

  /** Shows the sentence, if there is one, and raises no alarm. */
  advise(name: string, check: Check): void {
    this.include(async () => {
      const detail = await check();
      return { checks: detail === undefined ? [] : [{ name, status: 'ok', detail }] };
    });
  }

  /** Adds to the report whatever `read` gives, or `fallback` if it fails or is slow. */
  include(read: () => Promise<Partial<Part>>, fallback: Partial<Part> = {}): void {
    this.sources.push(async () => {
      let timer: NodeJS.Timeout | undefined;
      const late = new Promise<Partial<Part>>(
        (resolve) => (timer = setTimeout(resolve, CHECK_TIMEOUT_MILLIS, fallback)),
      );
      const part = await Promise.race([read().catch(() => fallback), late]);
      clearTimeout(timer);
      return { checks: [], lag: [], ...part };
    });
  }

  /** Callers at the same time share one report, so that asking often cannot load the database. */
  report(): Promise<HealthReport> {
    return (this.underWay ??= this.examine().finally(() => (this.underWay = undefined)));
  }

  private async examine(): Promise<HealthReport> {
    const parts = await Promise.all(this.sources.map((source) => source()));
    const checks = parts.flatMap((part) => part.checks);
    const worst = (['down', 'alarm'] as const).find((level) => checks.some(({ status }) => status === level));
    return { status: worst ?? 'ok', checks, lag: parts.flatMap((part) => part.lag) };
  }

  private addCheck(name: string, failsAs: 'alarm' | 'down', check: Check): void {
    const result = (detail: string | undefined): Partial<Part> => ({
      checks: [{ name, status: detail === undefined ? 'ok' : failsAs, detail }],
    });
    this.include(async () => result(await check()), result('does not answer'));
  }
}
