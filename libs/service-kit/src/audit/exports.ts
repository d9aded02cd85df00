import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Platform } from '../platform.js';

export async function recordExport(
  { database }: Platform,
  { url, query, caller }: FastifyRequest,
): Promise<void> {
  await database.query(
    `INSERT INTO access.changes (actor, kind, action, subject, after) VALUES ($1, 'export', 'exported', $2, $3)`,
    [caller?.name, decodeURIComponent(url.replace(/\?.*/s, '')), JSON.stringify(query)],
  );
}

/** For the few short lists that the writers' own process exports. */
export function recordExportOnceSent(
  platform: Platform,
  request: FastifyRequest,
  { raw }: FastifyReply,
): void {
  raw.once('close', () => {
    if (raw.statusCode !== 200) return;
    recordExport(platform, request).catch((error: unknown) =>
      platform.log.error(
        { err: error, url: request.url, caller: request.caller?.name },
        'an export went unrecorded',
      ),
    );
  });
}
