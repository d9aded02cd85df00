import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { z } from 'zod';
import { id } from '#lib/contracts';
import { SetupError } from '#lib/database';
import { readVariables, wholeVariable } from '#lib/service-kit';
import { FileProblem, fixPlaces, readOptions } from '#lib/trade-files';
import { resetTime, ResetSchedule } from './fix/reset-schedule.js';

const ascii = z.string().regex(/^[\x20-\x7e]{1,256}$/, 'must be printable ASCII');
const address = z
  .string()
  .regex(/^\S+:\d{1,5}$/, 'must be host:port')
  .transform((text) => ({
    host: text.replace(/:\d+$/, '').replace(/^\[|\]$/g, ''),
    port: Number(text.replace(/^.*:/, '')),
  }))
  .refine(({ port }) => port > 0 && port < 65_536, 'must have a port from 1 to 65535');

const environment = z.object({
  FAIRTAPE_URL: z.url({ protocol: /^https?$/ }).default('http://127.0.0.1:8080'),
  FAIRTAPE_TOKEN: z.string().regex(/^[\x21-\x7e]+$/, "must be an operator's token"),
  FIX_SOURCE: id,
  FIX_CONNECT: address.optional(),
  FIX_LISTEN: address.optional(),
  FIX_VERSION: z.enum(['FIX.4.4', 'FIXT.1.1']).default('FIX.4.4'),
  FIX_APPL_VER_ID: z.enum(['6', '7', '8', '9', '10']).default('9'),
  FIX_SENDER_COMP_ID: ascii,
  FIX_TARGET_COMP_ID: ascii,
  FIX_SENDER_SUB_ID: ascii.optional(),
  FIX_TARGET_SUB_ID: ascii.optional(),
  FIX_USERNAME: ascii.optional(),
  FIX_PASSWORD: ascii.optional(),
  FIX_HEARTBEAT_SECONDS: wholeVariable(1, 3600, 30),
  FIX_RECONNECT_SECONDS: wholeVariable(1, 3600, 5),
  FIX_RESET_AT: resetTime.optional(),
  FIX_TIME_ZONE: readOptions.shape.timeZone,
  FIX_RESET_FLAG: z.stringbool().default(false),
  FIX_TLS: z.stringbool().default(false),
  FIX_TLS_CA_FILE: z.string().optional(),
  FIX_TLS_CERT_FILE: z.string().optional(),
  FIX_TLS_KEY_FILE: z.string().optional(),
  FIX_COLUMNS: z.string().optional(),
  FIX_LOT: readOptions.shape.lot,
});
type Environment = z.infer<typeof environment>;

export type DropCopySettings = ReturnType<typeof readDropCopySettings>;

export function readDropCopySettings(variables: NodeJS.ProcessEnv) {
  const env = readVariables(environment, variables);
  const endpoint = env.FIX_CONNECT ?? env.FIX_LISTEN;
  if (!endpoint || (env.FIX_CONNECT && env.FIX_LISTEN))
    throw new SetupError("set either FIX_CONNECT, to the venue's host:port, or FIX_LISTEN");
  return {
    source: env.FIX_SOURCE,
    matching: { url: env.FAIRTAPE_URL, token: env.FAIRTAPE_TOKEN },
    isAcceptor: env.FIX_LISTEN !== undefined,
    endpoint,
    tls: tlsOptions(env),
    version: env.FIX_VERSION,
    applicationVersion: env.FIX_APPL_VER_ID,
    ours: { compId: env.FIX_SENDER_COMP_ID, subId: env.FIX_SENDER_SUB_ID },
    theirs: { compId: env.FIX_TARGET_COMP_ID, subId: env.FIX_TARGET_SUB_ID },
    username: env.FIX_USERNAME,
    password: env.FIX_PASSWORD,
    heartbeatSeconds: env.FIX_HEARTBEAT_SECONDS,
    reconnectSeconds: env.FIX_RECONNECT_SECONDS,
    schedule: env.FIX_RESET_AT && new ResetSchedule(env.FIX_RESET_AT, env.FIX_TIME_ZONE ?? 'UTC'),
    sendsResetFlag: env.FIX_RESET_FLAG,
    reading: { column: columnChoices(env), lot: env.FIX_LOT },
  };
}

function columnChoices({ FIX_COLUMNS }: Environment): string[] | undefined {
  const column = FIX_COLUMNS?.split(',').map((choice) => choice.trim());
  try {
    fixPlaces(column);
    return column;
  } catch (error) {
    throw error instanceof FileProblem ? new SetupError(`FIX_COLUMNS: ${error.message}`) : error;
  }
}

function tlsOptions(env: Environment): SecureContextOptions | undefined {
  const files = [env.FIX_TLS_CA_FILE, env.FIX_TLS_CERT_FILE, env.FIX_TLS_KEY_FILE];
  if (!env.FIX_TLS && files.every((file) => file === undefined)) return undefined;
  const needsOwnCertificate = env.FIX_LISTEN ?? env.FIX_TLS_CERT_FILE ?? env.FIX_TLS_KEY_FILE;
  if (needsOwnCertificate && !(env.FIX_TLS_CERT_FILE && env.FIX_TLS_KEY_FILE))
    throw new SetupError(
      'FIX_TLS_CERT_FILE and FIX_TLS_KEY_FILE go together, and TLS on FIX_LISTEN needs them',
    );
  try {
    const [ca, cert, key] = files.map((file) => (file === undefined ? undefined : readFileSync(file)));
    createSecureContext({ ca, cert, key });
    return { ca, cert, key };
  } catch (error) {
    throw new SetupError(`a FIX_TLS_…_FILE cannot be used: ${(error as Error).message}`);
  }
}
