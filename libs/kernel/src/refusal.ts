import type { Command, RefusedCommand, Timed } from '#lib/contracts';

export type RefusalKind =
  /** The command is malformed. */
  | 'invalid'
  /** The rules do not allow it. */
  | 'not-allowed'
  /** Not by this caller. */
  | 'forbidden'
  | 'not-found'
  /** It names something that may still be on its way from another service, so a retry can succeed. */
  | 'not-seen-yet'
  /** Something that happened before stands in its way. */
  | 'conflict'
  /** Its product is stopped until an operator resumes it. */
  | 'unavailable';

/** Why a command changed nothing. `code` is for programs and is stable; `message` is a sentence for people. */
export class Refusal {
  constructor(
    readonly code: string,
    readonly message: string,
    readonly kind: RefusalKind = 'not-allowed',
  ) {}
}

/** What is kept of a refused command, if it is of a type whose refusals are kept. */
export function recordOfRefusal(
  { keepsRefused }: { keepsRefused?: readonly Command['type'][] },
  { at, ...command }: Timed<Command>,
  { code, message }: Refusal,
  product: string | undefined,
): RefusedCommand | undefined {
  const member = 'member' in command ? command.member : undefined;
  if (member === undefined || !keepsRefused?.includes(command.type)) return undefined;
  return { at, product, member, code, message, command };
}
