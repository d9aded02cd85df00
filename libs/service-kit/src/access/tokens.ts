import { hash, randomBytes } from 'node:crypto';
import type { Sql } from '#lib/database';
import { type Caller, callerSchema } from './roles.js';

export const TOKEN_PREFIX = 'ft_';

export interface TokenRecord {
  tokenId: string;
  name: string;
  role: string;
  member: string | null;
  expiresAt: Date | null;
  revokedAt: Date | null;
}

/** A token is 256 random bits, so a plain hash protects it as well as a slow one would. */
const hashOf = (token: string): Buffer => hash('sha256', token, 'buffer');

/** What the audit trail says of a token. */
const HOLDER = `json_strip_nulls(json_build_object('name', name, 'role', role, 'member', member, 'expiresAt', expires_at))`;

export class Tokens {
  constructor(private readonly sql: Sql) {}

  /** The token is shown once: only its hash is stored. */
  async issue(
    caller: Caller,
    actor: string,
    lifeSeconds?: number,
  ): Promise<{ tokenId: string; token: string }> {
    const [tokenId, token] = [
      randomBytes(6).toString('hex'),
      TOKEN_PREFIX + randomBytes(32).toString('base64url'),
    ];
    await this.sql.query(
      `WITH issued AS (
         INSERT INTO access.tokens (token_id, hash, name, role, member, expires_at)
         VALUES ($1, $2, $3, $4, $5, now() + make_interval(secs => $6)) RETURNING *)
       INSERT INTO access.changes (actor, kind, action, subject, after)
       SELECT $7, 'token', 'added', token_id, ${HOLDER} FROM issued`,
      [
        tokenId,
        hashOf(token),
        caller.name,
        caller.role,
        caller.role === 'member' ? caller.member : null,
        lifeSeconds,
        actor,
      ],
    );
    return { tokenId, token };
  }

  list(): Promise<TokenRecord[]> {
    return this.sql.query(
      `SELECT token_id AS "tokenId", name, role, member, expires_at AS "expiresAt", revoked_at AS "revokedAt"
       FROM access.tokens ORDER BY created_at`,
    );
  }

  async revoke(tokenId: string, actor: string): Promise<boolean> {
    const revoke = `
      WITH revoked AS (UPDATE access.tokens SET revoked_at = now() WHERE token_id = $1 AND revoked_at IS NULL RETURNING *),
      recorded AS (
        INSERT INTO access.changes (actor, kind, action, subject, before)
        SELECT $2, 'token', 'revoked', token_id, ${HOLDER} FROM revoked)
      SELECT FROM access.tokens WHERE token_id = $1`;
    return (await this.sql.query(revoke, [tokenId, actor])).length > 0;
  }

  async holderOf(token: string): Promise<Caller | undefined> {
    const [row] = await this.sql.query(
      `SELECT name, role, member FROM access.tokens
       WHERE hash = $1 AND revoked_at IS NULL AND (expires_at IS NULL OR expires_at > now())`,
      [hashOf(token)],
    );
    return row === undefined ? undefined : callerSchema.parse(row);
  }
}
