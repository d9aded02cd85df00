import { type CommandFor, isInvestigationCommand } from '#lib/contracts';
import { type CommandIdentity, keyOf } from '#lib/kernel';

/** A retry of one's own last step gets its first answer, not a conflict with itself. */
const lastStep = (...parts: string[]): CommandIdentity => ({
  key: keyOf(...parts),
  label: 'This step',
  replaceable: true,
});

/** The same words may well be said twice, so only an id makes them a retry. */
const remark = (
  kind: string,
  about: string,
  actor: string,
  id: string | undefined,
): CommandIdentity | undefined =>
  id === undefined ? undefined : { key: keyOf(kind, about, actor, id), label: `The ${kind} id "${id}"` };

export function identify(command: CommandFor<'surveillance'>): CommandIdentity | undefined {
  const { actor } = command;
  if (command.type === 'noteOnInvestigation')
    return remark('note', command.investigationId, actor, command.noteId);
  if (isInvestigationCommand(command)) return lastStep('investigation', command.investigationId, actor);
  if (command.type === 'setDetectorParameters')
    return lastStep('parameters', command.product ?? keyOf('', command.group ?? ''), command.detector, actor);
  if (command.type === 'noteAnnouncement')
    return lastStep('announcement', command.product, command.announcedAt);
  const { alertId } = command;
  if (command.type === 'raiseAlert') return { key: keyOf('tip', alertId), label: `Alert id "${alertId}"` };
  if (command.type === 'commentOnAlert' && (command.commentId ?? command.expectedVersion === undefined))
    return remark('comment', alertId, actor, command.commentId);
  return lastStep('alert', alertId, actor);
}
