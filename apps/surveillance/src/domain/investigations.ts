import {
  ATTACHMENT_LIMITS,
  type Draft,
  type InvestigationCommand,
  type InvestigationEvent,
  type Timed,
} from '#lib/contracts';
import { Refusal, type Shelf, type Shelves } from '#lib/kernel';
import { VENUE_WIDE } from './venue-wide.js';

type Step = Timed<InvestigationCommand>;
type StepTaken = Draft<InvestigationEvent>;

interface InvestigationFile {
  version: number;
  isOpened: boolean;
  isClosed: boolean;
  lastActor?: string;
  /** Their hashes. */
  attachments: string[];
}

/** One that began as a name under which alerts were grouped. */
const UNTOUCHED: InvestigationFile = { version: 0, isOpened: false, isClosed: false, attachments: [] };

/** Which alerts belong to an investigation is told by the alerts. All else about it is decided here. */
export class Investigations {
  private readonly files: Shelf<InvestigationFile>;

  constructor(shelves: Shelves) {
    this.files = shelves.shelf('investigations');
  }

  decide(step: Step): StepTaken | Refusal {
    const file = this.files.get(step.investigationId) ?? UNTOUCHED;
    return obstacleTo(step, file) ?? eventOf(step, file);
  }

  evolve(event: StepTaken): void {
    const { type, investigationId, version, actor } = event;
    const file = this.files.get(investigationId) ?? UNTOUCHED;
    this.files.put(investigationId, {
      version,
      isOpened: file.isOpened || type === 'InvestigationOpened' || type === 'InvestigationReopened',
      isClosed: type === 'InvestigationClosed' || (file.isClosed && type !== 'InvestigationReopened'),
      lastActor: version === file.version ? file.lastActor : actor,
      attachments: 'sha256' in event ? [...file.attachments, event.sha256] : file.attachments,
    });
  }
}

function obstacleTo(step: Step, file: InvestigationFile): Refusal | undefined {
  const conflict = (code: string, problem: string): Refusal =>
    new Refusal(code, `Investigation "${step.investigationId}" ${problem}.`, 'conflict');
  if ('expectedVersion' in step && step.expectedVersion !== file.version) {
    const by = file.lastActor === undefined ? '' : `; ${file.lastActor} changed it last`;
    return conflict('version-conflict', `is at version ${file.version}, not ${step.expectedVersion}${by}`);
  }
  switch (step.type) {
    case 'openInvestigation':
      return file.version > 0 ? conflict('id-reused', 'exists already') : undefined;
    case 'attachToInvestigation':
      if (file.attachments.includes(step.sha256))
        return conflict('already-attached', 'has this file already');
      return file.attachments.length < ATTACHMENT_LIMITS.perInvestigation
        ? undefined
        : conflict(
            'too-many-attachments',
            `has ${ATTACHMENT_LIMITS.perInvestigation} attachments, which is the limit`,
          );
    case 'closeInvestigation':
      return file.isClosed ? conflict('already-closed', 'is closed already') : undefined;
    case 'reopenInvestigation':
      // One that was never opened is closed with its last alert.
      return file.isOpened && !file.isClosed ? conflict('not-closed', 'is not closed') : undefined;
    default:
      return undefined;
  }
}

function eventOf(step: Step, { version }: InvestigationFile): StepTaken {
  const { at, investigationId, actor } = step;
  const addition = { at, product: VENUE_WIDE, investigationId, actor, version };
  const change = { ...addition, version: version + 1 };
  switch (step.type) {
    case 'openInvestigation':
      return { type: 'InvestigationOpened', ...change, title: step.title, owner: step.owner ?? actor };
    case 'renameInvestigation':
      return { type: 'InvestigationRenamed', ...change, title: step.title };
    case 'assignInvestigation':
      return { type: 'InvestigationAssigned', ...change, owner: step.owner };
    case 'noteOnInvestigation':
      return { type: 'InvestigationNoted', ...addition, note: step.note };
    case 'attachToInvestigation': {
      const { sha256, name, bytes } = step;
      return { type: 'InvestigationAttachmentAdded', ...addition, sha256, name, bytes };
    }
    case 'closeInvestigation':
      return { type: 'InvestigationClosed', ...change, outcome: step.outcome, reason: step.reason };
    case 'reopenInvestigation':
      return { type: 'InvestigationReopened', ...change, reason: step.reason };
  }
}
