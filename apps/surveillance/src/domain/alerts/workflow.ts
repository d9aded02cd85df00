import type { AlertEvent, AlertStatus, CommandFor, Draft, Timed } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { AlertFile } from './alert-file.js';

export type Step = Timed<Extract<CommandFor<'surveillance'>, { alertId: string }>>;
export type StepTaken = Extract<Draft<AlertEvent>, { actor: string }>;

const STATUS_AFTER: Partial<Record<StepTaken['type'], AlertStatus>> = {
  AlertEscalated: 'escalated',
  AlertClosed: 'closed',
  AlertReopened: 'open',
};

export const decideStep = (step: Step, file: AlertFile): StepTaken | Refusal =>
  obstacleTo(step, file) ?? eventOf(step, file);

export const evolveFile = (file: AlertFile, { type, version, actor }: StepTaken): AlertFile => ({
  ...file,
  status: STATUS_AFTER[type] ?? file.status,
  version,
  lastActor: actor,
});

function obstacleTo(step: Step, { version, status, lastActor }: AlertFile): Refusal | undefined {
  const conflict = (code: string, problem: string): Refusal =>
    new Refusal(code, `Alert "${step.alertId}" ${problem}.`, 'conflict');
  if ((step.expectedVersion ?? version) !== version) {
    const by = lastActor === undefined ? '' : `; ${lastActor} changed it last`;
    return conflict('version-conflict', `is at version ${version}, not ${step.expectedVersion ?? 0}${by}`);
  }
  if (step.type === 'commentOnAlert' || step.type === 'groupAlert') return undefined;
  if (step.type === 'reopenAlert')
    return status === 'closed' ? undefined : conflict('not-closed', 'is not closed');
  if (status === 'closed') return conflict('already-closed', 'is closed; reopen it first');
  if (status === 'open') return undefined;
  if (step.type === 'escalateAlert') return conflict('already-escalated', 'is escalated already');
  if (step.type === 'closeAlert' && !step.asSupervisor) {
    return new Refusal('needs-supervisor', 'Only a supervisor can close an escalated alert.', 'forbidden');
  }
  return undefined;
}

function eventOf(step: Step, { product, version }: AlertFile): StepTaken {
  const common = { at: step.at, product, alertId: step.alertId, actor: step.actor, version: version + 1 };
  switch (step.type) {
    case 'assignAlert':
      return { type: 'AlertAssigned', ...common, assignee: step.assignee };
    case 'commentOnAlert':
      return { type: 'AlertCommented', ...common, comment: step.comment };
    case 'escalateAlert':
      return { type: 'AlertEscalated', ...common, reason: step.reason };
    case 'groupAlert':
      return { type: 'AlertGrouped', ...common, investigationId: step.investigationId };
    case 'closeAlert':
      return { type: 'AlertClosed', ...common, outcome: step.outcome, reason: step.reason };
    case 'reopenAlert':
      return { type: 'AlertReopened', ...common, reason: step.reason };
  }
}
