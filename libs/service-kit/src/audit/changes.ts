import { z } from 'zod';
import { id, instant } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';

export const changeKind = z.enum([
  'settings',
  'calendar',
  'member',
  'product',
  'instrument',
  'phase',
  'fast-market',
  'halt',
  'parameters',
  'token',
  'export',
]);

export const change = z.object({
  changeId: z.string(),
  at: instant,
  actor: id
    .optional()
    .describe('None if it came from the venue file or a release, or was not recorded then.'),
  kind: changeKind,
  action: z.enum(['added', 'changed', 'revoked', 'exported']),
  subject: z.string().describe('The id of what was changed, or the path that was exported.'),
  holdsFrom: instant.optional().describe('For a dated change, which may lie ahead or in the past.'),
  reason: z.string().optional(),
  before: z.unknown().optional(),
  after: z.unknown().optional().describe('For an export: its filters.'),
});
export type Change = z.infer<typeof change>;

/** A service's part of the audit trail, which it projects from its journal. */
export const changesOf = (service: 'matching' | 'surveillance'): ReadModel<Change> =>
  new ReadModel<Change>(`${service}.changes`, columnsOf(change), ['changeId']);
