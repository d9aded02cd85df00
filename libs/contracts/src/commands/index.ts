import type { z } from 'zod';
import type { Instant } from '#lib/values';
import { check, type Checked } from '../describe-issue.js';
import { SERVICE_NAMES, type ServiceName } from '../topics.js';
import { LEDGER_COMMANDS } from './ledger.js';
import { MATCHING_COMMANDS } from './matching.js';
import { MISTRADES_COMMANDS } from './mistrades.js';
import { OBSERVING_COMMANDS } from './observing.js';
import { PRICING_COMMANDS } from './pricing.js';
import { SURVEILLANCE_COMMANDS } from './surveillance.js';

export * from './investigations.js';
export * from './matching.js';
export * from './mistrades.js';
export * from './observing.js';
export * from './pricing.js';
export * from './surveillance.js';

const COMMANDS = {
  matching: [...MATCHING_COMMANDS, ...OBSERVING_COMMANDS],
  surveillance: SURVEILLANCE_COMMANDS,
  pricing: PRICING_COMMANDS,
  mistrades: MISTRADES_COMMANDS,
  ledger: LEDGER_COMMANDS,
} as const;

/** A command as its caller sends it. */
export type CommandFor<Service extends ServiceName> = z.infer<(typeof COMMANDS)[Service][number]>;
export type Command = CommandFor<ServiceName>;

/** A command with its time: from the file in a replay, from the server's clock otherwise. */
export type Timed<C> = C & {
  at: Instant;
  /** When this very command first arrived, if it had to wait for what it names or was refused as not seen yet. */
  firstReceivedAt?: Instant;
};
export type CommandOf<Type extends Command['type']> = Timed<Extract<Command, { type: Type }>>;

const BY_TYPE = new Map<unknown, { service: ServiceName; schema: z.ZodType<Command> }>(
  SERVICE_NAMES.flatMap((service) =>
    COMMANDS[service].map((schema) => [schema.shape.type.value, { service, schema }] as const),
  ),
);

export const serviceOf = (command: Command): ServiceName | undefined => BY_TYPE.get(command.type)?.service;

export function checkCommand(input: Record<string, unknown>): Checked<Command> {
  const schema = BY_TYPE.get(input.type)?.schema;
  if (schema) return check(schema, input);
  return { problem: `type: must be one of ${[...BY_TYPE.keys()].join(', ')}` };
}
