import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { check, DEFAULT_SHARD, shardName } from '#lib/contracts';
import { type DatabaseSettings, SetupError } from '#lib/database';
import type { KafkaSettings } from '#lib/transport';
import { roleMapping } from './access/claims.js';
import type { OidcSettings } from './access/oidc.js';
import { type SealingSettings, sealingSettings, sealingVariables } from './sealing/settings.js';

const between = (least: number, most: number) => {
  const message = `must be a whole number from ${least} to ${most}`;
  return z.coerce.number(message).int(message).min(least, message).max(most, message);
};
export const wholeVariable = (least: number, most: number, usual: number) =>
  between(least, most).default(usual);
const name = z.string().regex(/^[\w.-]{1,100}$/, 'must be letters, digits, ".", "_" and "-"');

const environment = z.object({
  DATABASE_URL: z.string().regex(/^postgres(ql)?:\/\//, 'must start with postgres://'),
  KAFKA_BROKERS: z
    .string()
    .regex(/^\s*\S+:\d+(\s*,\s*\S+:\d+)*\s*$/, 'must be host:port, with commas between')
    .optional(),
  KAFKA_TOPIC_PREFIX: name.default('fairtape'),
  KAFKA_PARTITIONS: wholeVariable(1, 10_000, 12),
  KAFKA_REPLICAS: between(1, 100).optional(),
  KAFKA_IN_SYNC_REPLICAS: between(1, 100).optional(),
  KAFKA_RETENTION_DAYS: wholeVariable(1, 36_500, 7),
  KAFKA_SSL: z.stringbool().default(false),
  KAFKA_SSL_CA_FILE: z.string().optional(),
  KAFKA_SASL_MECHANISM: z.enum(['plain', 'scram-sha-256', 'scram-sha-512']).optional(),
  KAFKA_SASL_USERNAME: z.string().optional(),
  KAFKA_SASL_PASSWORD: z.string().optional(),
  OIDC_ISSUER: z.string().optional(),
  OIDC_AUDIENCE: z.string().optional(),
  OIDC_JWKS_URL: z.url().optional(),
  OIDC_CLIENT_ID: z.string().optional(),
  OIDC_SCOPE: z.string().default('openid profile'),
  OIDC_NAME_CLAIM: z.string().default('sub'),
  OIDC_ROLE_CLAIM: z.string().default('fairtape_role'),
  OIDC_ROLES: roleMapping.optional(),
  OIDC_TOLERANCE_SECONDS: wholeVariable(0, 300, 30),
  OIDC_MEMBER_CLAIM: z.string().default('fairtape_member'),
  FAIRTAPE_SECRET_KEY: z
    .string()
    .regex(/^[^,\s]{32,}(,[^,\s]{32,})*$/, 'must have 32 or more characters, as from `openssl rand -hex 32`')
    .optional(),
  FAIRTAPE_SHARD: shardName.default(DEFAULT_SHARD),
  FAIRTAPE_LEASE_SECONDS: wholeVariable(6, 600, 15),
  FAIRTAPE_SNAPSHOT_EVENTS: wholeVariable(1, 1e9, 50_000),
  FAIRTAPE_REQUESTS_PER_SECOND: wholeVariable(1, 1e9, 2000),
  FAIRTAPE_IDLE_SECONDS: wholeVariable(1, 3600, 30),
  ...sealingVariables,
  LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
});
type Environment = z.infer<typeof environment>;

export interface Settings {
  database: DatabaseSettings;
  kafka: KafkaSettings | undefined;
  oidc: OidcSettings | undefined;
  /** For what is stored encrypted, the newest first. */
  secretKeys: string[];
  sealing: SealingSettings;
  shard: string;
  snapshotEvents: number;
  requestsPerSecond: number;
  /** How long an upload or a download may stand still. */
  idleSeconds: number;
  logLevel: string;
}

/** An empty variable counts as not set, as Compose files make them. */
export function readVariables<Values>(schema: z.ZodType<Values>, variables: NodeJS.ProcessEnv): Values {
  const checked = check(schema, Object.fromEntries(Object.entries(variables).filter(([, value]) => value)));
  if ('problem' in checked) throw new SetupError(checked.problem);
  return checked.value;
}

export function readFrontDoorSettings(variables: NodeJS.ProcessEnv): {
  upstreams: string[];
  logLevel: string;
} {
  const address = z.url({ protocol: /^https?$/, error: 'must be an address such as http://ledger:8080' });
  const addresses = z
    .string()
    .transform((text) => text.split(',').map((one) => one.trim()))
    .pipe(z.array(address));
  const env = readVariables(
    environment.pick({ LOG_LEVEL: true }).extend({ FAIRTAPE_UPSTREAMS: addresses }),
    variables,
  );
  return { upstreams: env.FAIRTAPE_UPSTREAMS.map((url) => new URL(url).origin), logLevel: env.LOG_LEVEL };
}

export function readSettings(variables: NodeJS.ProcessEnv): Settings {
  const env = readVariables(environment, variables);
  return {
    database: { url: env.DATABASE_URL, leaseSeconds: env.FAIRTAPE_LEASE_SECONDS },
    kafka: kafkaSettings(env),
    oidc: oidcSettings(env),
    secretKeys: env.FAIRTAPE_SECRET_KEY?.split(',') ?? [],
    sealing: sealingSettings(env),
    shard: env.FAIRTAPE_SHARD,
    snapshotEvents: env.FAIRTAPE_SNAPSHOT_EVENTS,
    requestsPerSecond: env.FAIRTAPE_REQUESTS_PER_SECOND,
    idleSeconds: env.FAIRTAPE_IDLE_SECONDS,
    logLevel: env.LOG_LEVEL,
  };
}

function together<Name extends keyof Environment>(
  env: Environment,
  ...names: Name[]
): Pick<Required<Environment>, Name> | undefined {
  const missing = names.filter((one) => env[one] === undefined);
  if (missing.length === names.length) return undefined;
  if (missing.length > 0)
    throw new SetupError(`${missing.join(' and ')}: required, because ${names.join(', ')} go together`);
  return env as Required<Environment>;
}

function kafkaSettings(env: Environment): KafkaSettings | undefined {
  if (!env.KAFKA_BROKERS) return undefined;
  if ((env.KAFKA_IN_SYNC_REPLICAS ?? 0) > (env.KAFKA_REPLICAS ?? 0))
    throw new SetupError('KAFKA_IN_SYNC_REPLICAS: needs KAFKA_REPLICAS of at least as many');
  const sasl = together(env, 'KAFKA_SASL_MECHANISM', 'KAFKA_SASL_USERNAME', 'KAFKA_SASL_PASSWORD');
  return {
    brokers: env.KAFKA_BROKERS.split(',').map((broker) => broker.trim()),
    prefix: env.KAFKA_TOPIC_PREFIX,
    partitions: env.KAFKA_PARTITIONS,
    replicas: env.KAFKA_REPLICAS,
    inSyncReplicas: env.KAFKA_IN_SYNC_REPLICAS,
    retentionDays: env.KAFKA_RETENTION_DAYS,
    sessionSeconds: env.FAIRTAPE_LEASE_SECONDS,
    ssl: env.KAFKA_SSL_CA_FILE ? { ca: readCertificate(env.KAFKA_SSL_CA_FILE) } : env.KAFKA_SSL,
    sasl: (sasl && {
      mechanism: sasl.KAFKA_SASL_MECHANISM,
      username: sasl.KAFKA_SASL_USERNAME,
      password: sasl.KAFKA_SASL_PASSWORD,
    }) as KafkaSettings['sasl'],
  };
}

function readCertificate(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new SetupError(`KAFKA_SSL_CA_FILE: ${(error as Error).message}`);
  }
}

function oidcSettings(env: Environment): OidcSettings | undefined {
  const oidc = together(env, 'OIDC_ISSUER', 'OIDC_AUDIENCE', 'OIDC_JWKS_URL');
  return (
    oidc && {
      issuer: oidc.OIDC_ISSUER,
      audience: oidc.OIDC_AUDIENCE,
      jwksUrl: oidc.OIDC_JWKS_URL,
      clientId: env.OIDC_CLIENT_ID,
      scope: env.OIDC_SCOPE,
      toleranceSeconds: env.OIDC_TOLERANCE_SECONDS,
      roles: env.OIDC_ROLES,
      nameClaim: env.OIDC_NAME_CLAIM,
      roleClaim: env.OIDC_ROLE_CLAIM,
      memberClaim: env.OIDC_MEMBER_CLAIM,
    }
  );
}
