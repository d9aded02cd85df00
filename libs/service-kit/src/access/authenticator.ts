import type { Log, Sql } from '#lib/database';
import { Problem } from '../http/problem.js';
import type { Settings } from '../settings.js';
import { oidcVerifier } from './oidc.js';
import type { Caller } from './roles.js';
import { TOKEN_PREFIX, Tokens } from './tokens.js';

/** Whose limits a request counts against: all tokens of a member share them. */
export const accountOf = (caller: Caller): string =>
  `${caller.role} ${caller.role === 'member' ? caller.member : caller.name}`;

/** A token is looked up once a second, which is also how long it may outlive its revocation. */
export class Authenticator {
  private readonly tokens: Tokens;
  private readonly verifyOidc: ReturnType<typeof oidcVerifier> | undefined;
  private readonly callers = new Map<string, Promise<Caller | undefined>>();
  private readonly requests = new Map<string, number>();
  private second = 0;

  constructor(
    sql: Sql,
    private readonly settings: Pick<Settings, 'oidc' | 'requestsPerSecond'>,
    log: Log,
  ) {
    this.tokens = new Tokens(sql);
    this.verifyOidc = settings.oidc && oidcVerifier(settings.oidc, log);
  }

  /** Names the caller of a request, and counts the request against its rate. */
  async admit(authorization: string | undefined): Promise<Caller> {
    const caller = await this.identify(authorization);
    this.count(accountOf(caller));
    return caller;
  }

  /** All callers with no token share one rate. */
  admitStranger(): void {
    this.startSecond();
    this.count('strangers');
  }

  private count(key: string): void {
    const count = (this.requests.get(key) ?? 0) + 1;
    this.requests.set(key, count);
    if (count <= this.settings.requestsPerSecond) return;
    throw new Problem(
      429,
      'too-many-requests',
      `The limit is ${this.settings.requestsPerSecond} requests a second.`,
      1,
    );
  }

  async identify(authorization = ''): Promise<Caller> {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (!token)
      throw new Problem(
        401,
        'no-token',
        'Send a token as "Authorization: Bearer …". `fairtape token create` makes one.',
      );
    this.startSecond();
    const lookUp = this.callers.get(token) ?? this.lookUp(token);
    this.callers.set(token, lookUp);
    const caller = await lookUp.catch((error: unknown) => {
      // Or the caller would still be refused when the outage is over.
      this.callers.delete(token);
      throw error;
    });
    if (!caller) throw new Problem(401, 'bad-token', 'The token is unknown, expired or revoked.');
    return caller;
  }

  private startSecond(): void {
    const second = Math.floor(performance.now() / 1000);
    if (second === this.second) return;
    this.second = second;
    this.callers.clear();
    this.requests.clear();
  }

  private async lookUp(token: string): Promise<Caller | undefined> {
    if (!token.startsWith(TOKEN_PREFIX)) return this.verifyOidc?.(token);
    return this.tokens.holderOf(token).catch(() => {
      throw new Problem(503, 'database-unavailable', 'The database does not answer.', 1);
    });
  }
}
