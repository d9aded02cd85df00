import { createRemoteJWKSet, errors, jwtVerify } from 'jose';
import type { Log } from '#lib/database';
import { Problem } from '../http/problem.js';
import { callerIn, type ClaimSettings } from './claims.js';
import type { Caller } from './roles.js';

export interface OidcSettings extends ClaimSettings {
  issuer: string;
  audience: string;
  jwksUrl: string;
  /** How far the provider's clock may differ from ours. */
  toleranceSeconds: number;
  /** The console's, at the provider. */
  clientId?: string;
  scope: string;
}

/** These say that the provider could not be asked, not that the token is bad. */
const PROVIDER_FAULTS = ['ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID', 'ERR_JOSE_GENERIC'];
/** Anyone can send a bad token, so the log takes each reason only this often. */
const LOG_AGAIN_MILLIS = 10_000;

/** The log tells why a token was refused. Its holder is told too, if the provider did sign it. */
export function oidcVerifier(
  settings: OidcSettings,
  log: Log,
): (token: string) => Promise<Caller | undefined> {
  const { issuer, audience, toleranceSeconds: clockTolerance } = settings;
  const keys = createRemoteJWKSet(new URL(settings.jwksUrl));
  const loggedAt = new Map<string, number>();
  const explain = (kind: string, reason: string, subject?: string): void => {
    if (performance.now() - (loggedAt.get(kind) ?? -Infinity) < LOG_AGAIN_MILLIS) return;
    loggedAt.set(kind, performance.now());
    log.warn({ reason, subject }, 'an OIDC token was refused');
  };
  const claimsOf = async (token: string) => {
    try {
      const expected = { issuer, audience, clockTolerance, requiredClaims: ['exp', 'sub'] };
      return (await jwtVerify(token, keys, expected)).payload;
    } catch (error) {
      if (error instanceof errors.JOSEError && !PROVIDER_FAULTS.includes(error.code)) {
        const kind = error instanceof errors.JWTClaimValidationFailed ? error.claim : error.code;
        explain(kind, error.message.slice(0, 200));
        return undefined;
      }
      explain('provider', `${settings.jwksUrl} could not be read: ${(error as Error).message}`);
      const detail = "The identity provider's keys could not be read.";
      throw new Problem(503, 'identity-provider-unavailable', detail, 5);
    }
  };

  return async (token) => {
    const claims = await claimsOf(token);
    if (!claims) return undefined;
    const caller = callerIn(claims, settings);
    if ('value' in caller) return caller.value;
    explain(caller.problem, caller.problem, claims.sub);
    throw new Problem(401, 'bad-token', `The token is genuine, but ${caller.problem}.`);
  };
}
