import type { HealthReport } from '#lib/service-kit';
import { UsageError } from '../usage-error.js';

const PATIENCE_MILLIS = 10_000;

/** Exits with 1 unless all is well, so that a script can use it. */
export async function status(url: string): Promise<void> {
  const { status: reported, checks, lag } = await healthOf(url);
  const failing = checks.filter((check) => check.status !== 'ok');
  const isSound = failing.every(({ isStandby }) => isStandby);
  const overall = isSound && failing.length > 0 ? 'standing by' : reported;
  console.log(`${url}: ${overall}\n`);
  for (const check of checks)
    console.log(
      `  ${(check.isStandby ? 'ok' : check.status).padEnd(6)} ${check.name}${check.detail ? `: ${check.detail}` : ''}`,
    );
  if (lag.length > 0) console.log(`\n  ${'Consumer'.padEnd(14)}${'Topic'.padEnd(13)}Events behind`);
  for (const { service, topic, events } of lag) {
    console.log(`  ${service.padEnd(14)}${topic.padEnd(13)}${events.toLocaleString('en').padStart(13)}`);
  }
  if (!isSound) process.exitCode = 1;
}

async function healthOf(url: string): Promise<HealthReport> {
  try {
    const response = await fetch(new URL('/health/ready', url), {
      signal: AbortSignal.timeout(PATIENCE_MILLIS),
    });
    const report = (await response.json()) as Partial<HealthReport>;
    if (report.checks && report.lag) return report as HealthReport;
  } catch {
    // Every way of failing means the same to the user.
  }
  throw new UsageError(`no Fairtape answers at ${url}. Is it running? Name another address with --url.`);
}
