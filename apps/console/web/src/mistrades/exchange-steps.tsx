import { answerOf, client } from '../api/client';
import type { Case } from '../api/types';
import { useSession } from '../shell/session';
import { CommandButton, type Subject } from '../ui/dialog';
import { Reason, textOf } from '../ui/form';
import { figure, words } from '../ui/text';

export const paramsOf = ({ caseId }: Case) => ({ path: { caseId } });

/** For a step towards the decision. */
export const openCase = (seen: Case, remedy?: 'correct'): Subject<Case> => ({
  seen,
  read: () =>
    answerOf(client.GET('/v1/mistrades/{caseId}', { params: { ...paramsOf(seen), query: { remedy } } })),
  facts: ({ status, recommendation, trades, objectors, preview }) => ({
    Status: words(status),
    'By the rules':
      recommendation && words([recommendation.outcome, recommendation.reason].filter(Boolean).join(', ')),
    Trades: figure(trades.length),
    'Reference prices': [...new Set(trades.map(({ assessment }) => figure(assessment.referencePrice)))].join(
      ', ',
    ),
    Objections: objectors.join(', ') || 'none',
    Bookings: figure(preview.bookings.length),
  }),
  obstacle: ({ status }) => status !== 'open' && 'The case is no longer open.',
});

export function Withdraw({ mistrade }: { mistrade: Case }) {
  const isForApplicant = useSession().caller.role !== 'member' && !mistrade.exOfficio;
  const member = mistrade.applicant?.member;
  const send = async (form: FormData): Promise<string> => {
    const body = { member, reason: textOf(form, 'reason') };
    await client.POST('/v1/mistrades/{caseId}/withdrawal', { params: paramsOf(mistrade), body });
    return 'The case is withdrawn.';
  };
  return (
    <CommandButton
      label={isForApplicant ? 'Record withdrawal' : 'Withdraw'}
      title={`Withdraw case ${mistrade.caseId}`}
      confirm="Confirm withdrawal"
      subject={openCase(mistrade)}
      send={send}
    >
      <p>
        {isForApplicant && `Only if ${member ?? ''} has told you that it withdraws. `}
        The trades stand, and the case cannot be opened again.
      </p>
      <Reason />
    </CommandButton>
  );
}

export function Reject({ mistrade }: { mistrade: Case }) {
  const send = async (form: FormData): Promise<string> => {
    const body = { reason: textOf(form, 'reason') };
    await client.POST('/v1/mistrades/{caseId}/rejection', { params: paramsOf(mistrade), body });
    return 'The case is rejected.';
  };
  return (
    <CommandButton
      label="Reject"
      title={`Reject case ${mistrade.caseId}`}
      confirm="Confirm rejection"
      subject={openCase(mistrade)}
      send={send}
    >
      <p>The trades stand, whatever the conditions give. A decision cannot be taken back.</p>
      <Reason />
    </CommandButton>
  );
}

/** A supervisor orders or refuses each owner's takeover. An owner reads here why it was refused. */
export function TakeoversByExchange({ mistrade }: { mistrade: Case }) {
  const isSupervisor = useSession().caller.role === 'supervisor';
  const { takeovers, otherTakeovers, decision } = mistrade;
  const owners = [...new Set([...takeovers, ...otherTakeovers].map(({ member }) => member))];
  const step = (route: 'order' | 'refusal', member: string) => async (form: FormData) => {
    const body = { member, reason: textOf(form, 'reason') };
    await client.POST(`/v1/mistrades/{caseId}/takeover-${route}`, { params: paramsOf(mistrade), body });
    return route === 'order' ? 'The applicant takes the leg over.' : 'The takeover is refused.';
  };
  return owners.map((member) => {
    const refusal = otherTakeovers.find((takeover) => takeover.member === member)?.refusedBecause;
    const mayAsk = takeovers.some((takeover) => takeover.member === member);
    return (
      (isSupervisor || refusal) && (
        <div key={member} className="callout row">
          <span>
            {refusal ? (
              <>
                The exchange has refused {member} a takeover: <q>{refusal}</q>
              </>
            ) : (
              `The other leg of ${member}'s spread is the exchange's to rule on too.`
            )}
          </span>
          <span className="gap" />
          {isSupervisor && mayAsk && (
            <CommandButton
              label="Refuse takeover"
              title={`Refuse ${member} a takeover`}
              confirm="Confirm refusal"
              send={step('refusal', member)}
            >
              <Reason />
            </CommandButton>
          )}
          {isSupervisor && decision && (
            <CommandButton
              label="Order takeover"
              title={`Put the applicant in the place of ${member}`}
              confirm="Confirm takeover"
              send={step('order', member)}
            >
              <Reason />
            </CommandButton>
          )}
        </div>
      )
    );
  });
}
