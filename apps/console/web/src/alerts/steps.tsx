import { type ReactNode, useState } from 'react';
import type { Alert, Body } from '../api/types';
import { Choice, FreshId, optionalText, Reason, textOf, textsOf } from '../ui/form';
import { NameField } from '../ui/name-field';

export type Step = Body<'/v1/alerts/steps'>['steps'][number]['step'];
type Outcome = NonNullable<Alert['outcome']>;

export const OUTCOMES: Outcome[] = [
  'false-alert',
  'explained',
  'warned',
  'sanctioned',
  'reported',
  'duplicate',
];

export interface Action {
  label: string;
  key: string;
  done: string;
  fits: (alert: Alert, isSupervisor: boolean) => boolean;
  fields: (targets: Alert[]) => ReactNode;
  step: (form: FormData, alert: Alert) => Step;
  /** Whether it needs no dialog. */
  isPlain?: (targets: Alert[]) => boolean;
}

const isUnclosed = ({ status }: Alert): boolean => status !== 'closed';

const holdersOf = (targets: Alert[], field: 'assignee' | 'investigationId'): string[] => [
  ...new Set(targets.flatMap((alert) => alert[field] ?? [])),
];

interface PlacementProps {
  field: Parameters<typeof NameField>[0];
  /** The owners or investigations that the alerts have now. */
  holders: string[];
  release: string;
  replace: string;
}

/** Neither taking an alert away nor leaving it with nobody happens without a tick. */
function Placement({ field, holders, release, replace }: PlacementProps) {
  const [isReleased, setReleased] = useState(false);
  const [chosen, setChosen] = useState('');
  const losers = holders.filter((holder) => holder !== chosen);
  return (
    <>
      {!isReleased && <NameField {...field} onChange={setChosen} />}
      {!isReleased && losers.length > 0 && (
        <label className="check">
          <input type="checkbox" required /> {replace} {losers.join(', ')}
        </label>
      )}
      {holders.length > 0 && (
        <label className="check">
          <input type="checkbox" onChange={({ target }) => setReleased(target.checked)} /> {release}
        </label>
      )}
    </>
  );
}

export const takeFor = (name: string): Action => ({
  label: 'Take',
  key: 't',
  done: 'assigned to you',
  fits: isUnclosed,
  isPlain: (targets) => holdersOf(targets, 'assignee').every((owner) => owner === name),
  fields: (targets) => (
    <p>
      This takes {targets.length === 1 ? 'it' : 'alerts'} away from{' '}
      {holdersOf(targets, 'assignee')
        .filter((owner) => owner !== name)
        .join(', ')}
      .
    </p>
  ),
  step: (_form, { version }) => ({ type: 'assignAlert', expectedVersion: version, assignee: name }),
});

export const ACTIONS: Action[] = [
  {
    label: 'Assign',
    key: 'a',
    done: 'assigned',
    fits: isUnclosed,
    fields: (targets) => (
      <Placement
        field={{ kind: 'assignee', whenNew: 'Assign to this name all the same' }}
        holders={holdersOf(targets, 'assignee')}
        replace="Take away from"
        release="Give back to the queue instead"
      />
    ),
    step: (form, { version }) => ({
      type: 'assignAlert',
      expectedVersion: version,
      assignee: optionalText(form, 'assignee') ?? null,
    }),
  },
  {
    label: 'Comment',
    key: 'm',
    done: 'commented on',
    fits: () => true,
    fields: () => (
      <>
        <FreshId name="commentId" prefix="C" />
        <Reason label="Comment" name="comment" />
      </>
    ),
    step: (form) => ({ type: 'commentOnAlert', ...textsOf(form, 'comment', 'commentId') }),
  },
  {
    label: 'Group',
    key: 'g',
    done: 'grouped',
    fits: () => true,
    fields: (targets) => (
      <Placement
        field={{ kind: 'investigation', name: 'investigationId', whenNew: 'Start a new investigation' }}
        holders={holdersOf(targets, 'investigationId')}
        replace="Move out of"
        release="Leave in no investigation instead"
      />
    ),
    step: (form, { version }) => ({
      type: 'groupAlert',
      expectedVersion: version,
      investigationId: optionalText(form, 'investigationId') ?? null,
    }),
  },
  {
    label: 'Escalate',
    key: 'e',
    done: 'escalated',
    fits: ({ status }) => status === 'open',
    fields: () => <Reason />,
    step: (form, { version }) => ({
      type: 'escalateAlert',
      expectedVersion: version,
      reason: textOf(form, 'reason'),
    }),
  },
  {
    label: 'Close',
    key: 'c',
    done: 'closed',
    fits: ({ status, needsSupervisor }, isSupervisor) =>
      status !== 'closed' && (isSupervisor || (status === 'open' && !needsSupervisor)),
    fields: () => (
      <>
        <Choice label="Outcome" name="outcome" values={OUTCOMES} />
        <Reason />
      </>
    ),
    step: (form, { version, findingCount }) => ({
      type: 'closeAlert',
      expectedFindings: findingCount,
      expectedVersion: version,
      outcome: textOf(form, 'outcome') as Outcome,
      reason: textOf(form, 'reason'),
    }),
  },
  {
    label: 'Reopen',
    key: 'r',
    done: 'reopened',
    fits: ({ status }) => status === 'closed',
    fields: () => <Reason />,
    step: (form, { version }) => ({
      type: 'reopenAlert',
      expectedVersion: version,
      reason: textOf(form, 'reason'),
    }),
  },
];
