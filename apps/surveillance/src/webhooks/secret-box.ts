import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import type { Sql } from '#lib/database';

const CIPHER = 'aes-256-gcm';
const PREFIX = 'encrypted:';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

const isEncrypted = (stored: string): boolean => stored.startsWith(PREFIX);

export const countUnencrypted = async (sql: Sql): Promise<number> =>
  (await sql.query('SELECT FROM surveillance.webhooks WHERE NOT starts_with(secret, $1)', [PREFIX])).length;

/** The first key encrypts, and any may decrypt. With none, secrets are stored as they are. */
export class SecretBox {
  private readonly keys: Buffer[];

  constructor(keys: string[]) {
    this.keys = keys.map((key) => Buffer.from(hkdfSync('sha256', key, '', 'fairtape webhook secrets', 32)));
  }

  lock(secret: string): string {
    const [key] = this.keys;
    if (!key) return secret;
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, key, nonce);
    const parts = [nonce, cipher.update(secret), cipher.final(), cipher.getAuthTag()];
    return PREFIX + Buffer.concat(parts).toString('base64');
  }

  /** Nothing if no key fits. */
  unlock(stored: string, keys = this.keys): string | undefined {
    if (!isEncrypted(stored)) return stored;
    const bytes = Buffer.from(stored.slice(PREFIX.length), 'base64');
    for (const key of keys) {
      try {
        const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
        decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
        return Buffer.concat([
          decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
          decipher.final(),
        ]).toString();
      } catch {
        // It may be the next key's.
      }
    }
    return undefined;
  }

  /** Puts every secret that it can read under the first key. */
  async relock(sql: Sql): Promise<void> {
    if (this.keys.length === 0) return;
    const rows = await sql.query<{ secret: string }>('SELECT secret FROM surveillance.webhooks');
    for (const { secret: stored } of rows) {
      const secret = this.unlock(stored);
      const isCurrent = isEncrypted(stored) && this.unlock(stored, this.keys.slice(0, 1)) !== undefined;
      if (secret === undefined || isCurrent) continue;
      await sql.query('UPDATE surveillance.webhooks SET secret = $2 WHERE secret = $1', [
        stored,
        this.lock(secret),
      ]);
    }
  }
}
