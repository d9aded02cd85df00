import type { z } from 'zod';
import { applyForMistrade, id } from '#lib/contracts';
import { type Caller, memberScope, Problem } from '#lib/service-kit';

export const application = applyForMistrade
  .omit({ type: true, actor: true })
  .extend({ member: id.optional().describe('Required from a supervisor: the member who called.') });

export function applicationBy(
  caller: Caller,
  body: z.infer<typeof application>,
): z.infer<typeof applyForMistrade> {
  const member = memberScope(caller, body.member);
  if (member === undefined) throw new Problem(400, 'invalid-request', 'member: is required');
  return {
    type: 'applyForMistrade',
    ...body,
    member,
    actor: caller.role === 'member' ? undefined : caller.name,
  };
}
