import { z } from 'zod';
import { check, type Checked } from '#lib/contracts';
import { type Caller, callerSchema, type Role, ROLES } from './roles.js';

export interface ClaimSettings {
  nameClaim: string;
  roleClaim: string;
  memberClaim: string;
  /** Which of the provider's groups or roles is which of ours. Without it, they must bear our names. */
  roles?: { role: Role; group: string }[];
}

/** As in `analyst=Market Watch;supervisor=CN=Heads,DC=example`. */
export const roleMapping = z
  .string()
  .transform((text) =>
    text
      .split(';')
      .filter((pair) => pair.trim() !== '')
      .map((pair) => /^\s*(?<role>\w+)\s*=\s*(?<group>.*\S)/.exec(pair)?.groups),
  )
  .pipe(
    z.array(
      z.object({ role: z.enum(ROLES), group: z.string() }, 'must be ROLE=GROUP, with semicolons between'),
    ),
  );

/** A claim's own name may hold dots, as in `https://example.com/roles`; otherwise they lead into an object. */
function claimAt(claims: unknown, path: string): unknown {
  if (typeof claims !== 'object' || claims === null) return undefined;
  for (const [name, value] of Object.entries(claims)) {
    if (name === path) return value;
    const inner = path.startsWith(`${name}.`) ? claimAt(value, path.slice(name.length + 1)) : undefined;
    if (inner !== undefined) return inner;
  }
  return undefined;
}

const valuesAt = (claims: object, path: string): unknown[] => [claimAt(claims, path) ?? []].flat();

function rolesIn(claims: object, { roleClaim, roles }: ClaimSettings): Role[] {
  const groups = valuesAt(claims, roleClaim);
  const mapping = roles ?? ROLES.map((role) => ({ role, group: role }));
  const held = new Set(mapping.filter(({ group }) => groups.includes(group)).map(({ role }) => role));
  // A supervisor may do all that an analyst may. Any other two roles are kept apart on purpose.
  if (held.has('supervisor')) held.delete('analyst');
  return [...held];
}

export function callerIn(claims: object, settings: ClaimSettings): Checked<Caller> {
  const { nameClaim, roleClaim, memberClaim } = settings;
  const roles = rolesIn(claims, settings);
  if (roles.length === 0) return { problem: `its claim "${roleClaim}" gives no role` };
  if (roles.length > 1) return { problem: `it gives the roles ${roles.join(' and ')}, and a caller has one` };
  const name = claimAt(claims, nameClaim);
  if (name === undefined) return { problem: `it lacks the claim "${nameClaim}", which names the caller` };
  const members = valuesAt(claims, memberClaim);
  if (roles[0] === 'member' && members.length !== 1)
    return { problem: `its claim "${memberClaim}" must name one member` };
  return check(callerSchema, { name, role: roles[0], member: members[0] });
}
