import type { AlertEvent, AlertStatus, CommandFor, Draft, Timed } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { AlertFile, LatestFinding } from './alert-file.js';

export type Step = Timed<
  Extract<CommandFor<'surveillance'>, { alertId: string; expectedVersion?: number; rule?: never }>
>;
export type StepTaken = Extract<Draft<AlertEvent>, { actor: string }>;

const STATUS_AFTER: Partial<Record<StepTaken['type'], AlertStatus>> = {
  AlertEscalated: 'escalated',
  AlertClosed: 'closed',
  AlertReopened: 'open',
};

export const decideStep = (step: Step, file: AlertFile, latest?: LatestFinding): StepTaken | Refusal =>
  obstacleTo(step, file) ?? overwriteBy(step, file) ?? unseenBy(step, latest) ?? eventOf(step, file);

export const evolveFile = (file: AlertFile, event: StepTaken): AlertFile => ({
  ...file,
  status: STATUS_AFTER[event.type] ?? file.status,
  version: event.version,
  lastActor: event.actor,
  ...(event.type === 'AlertAssigned' && { assignee: event.assignee }),
  ...(event.type === 'AlertGrouped' && { investigationId: event.investigationId }),
  ...(event.type === 'AlertEscalated' && { needsSupervisor: true }),
  ...(event.type === 'AlertClosed' && { needsSupervisor: event.closedBy === 'supervisor' }),
  ...(event.type === 'AlertReopened' && { needsSupervisor: event.needsSupervisor ?? false }),
});

const conflictOver = ({ alertId }: Step, code: string, problem: string): Refusal =>
  new Refusal(code, `Alert "${alertId}" ${problem}.`, 'conflict');

function obstacleTo(
  step: Step,
  { version, status, lastActor, needsSupervisor }: AlertFile,
): Refusal | undefined {
  const conflict = (code: string, problem: string): Refusal => conflictOver(step, code, problem);
  if ((step.expectedVersion ?? version) !== version) {
    const by = lastActor === undefined ? '' : `; ${lastActor} changed it last`;
    return conflict('version-conflict', `is at version ${version}, not ${step.expectedVersion ?? 0}${by}`);
  }
  if (step.type === 'commentOnAlert' || step.type === 'groupAlert') return undefined;
  if (step.type === 'reopenAlert')
    return status === 'closed' ? undefined : conflict('not-closed', 'is not closed');
  if (status === 'closed') return conflict('already-closed', 'is closed; reopen it first');
  if (step.type === 'escalateAlert' && status === 'escalated')
    return conflict('already-escalated', 'is escalated already');
  if (step.type === 'closeAlert' && !step.asSupervisor && (status === 'escalated' || needsSupervisor)) {
    const which = status === 'escalated' ? 'an escalated alert' : 'an alert that a supervisor had closed';
    return new Refusal('needs-supervisor', `Only a supervisor can close ${which}.`, 'forbidden');
  }
  return undefined;
}

function overwriteBy(step: Step, file: AlertFile): Refusal | undefined {
  if ((step.type !== 'assignAlert' && step.type !== 'groupAlert') || !step.onlyIfFree) return undefined;
  const [code, verb, held, wanted] =
    step.type === 'assignAlert'
      ? ['already-assigned', 'assigned to', file.assignee, step.assignee]
      : ['already-grouped', 'grouped into', file.investigationId, step.investigationId];
  if (held === null || held === wanted || file.version === 1) return undefined;
  return conflictOver(step, code, held === undefined ? `may be ${verb} another` : `is ${verb} "${held}"`);
}

function unseenBy(step: Step, latest: LatestFinding | undefined): Refusal | undefined {
  if (step.type !== 'closeAlert' || !latest) return undefined;
  const unseen = latest.count - (step.expectedFindings ?? latest.count);
  if (unseen <= 0) return undefined;
  const news = unseen === 1 ? 'a finding:' : `${unseen} findings. The latest:`;
  return new Refusal(
    'new-findings',
    `Alert "${step.alertId}" has gained ${news} ${latest.summary}`,
    'conflict',
  );
}

function eventOf(step: Step, { product, version, needsSupervisor }: AlertFile): StepTaken {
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
    case 'closeAlert': {
      const closedBy = step.asSupervisor ? 'supervisor' : 'analyst';
      return { type: 'AlertClosed', ...common, outcome: step.outcome, reason: step.reason, closedBy };
    }
    case 'reopenAlert':
      // Where the file does not say who closed it, it may have been a supervisor.
      return {
        type: 'AlertReopened',
        ...common,
        reason: step.reason,
        needsSupervisor: needsSupervisor !== false || undefined,
      };
  }
}
