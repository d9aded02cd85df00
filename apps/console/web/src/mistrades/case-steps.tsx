import { client } from '../api/client';
import type { Case } from '../api/types';
import { useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Field, optionalText, Reason, textOf } from '../ui/form';
import { counted, figure, money, words } from '../ui/text';
import { Countdown } from '../ui/time';
import { openCase, paramsOf, Reject, Withdraw } from './exchange-steps';
import { Outcome } from './lists';
import { SetReferencePrice } from './reference-price';

/** Why this supervisor cannot decide the case now, if it cannot. */
function barToDeciding({ supervision, recommendation }: Case, name: string): string | undefined {
  if (supervision?.mayNotDecide.includes(name))
    return 'You have had a hand in it, so another supervisor decides.';
  return recommendation?.outcome === 'needs-reference'
    ? 'It needs a reference price before it can be decided.'
    : undefined;
}

/** What the caller can do in the case now, and nothing else. */
export function CaseSteps({ mistrade, remedy }: { mistrade: Case; remedy?: 'correct' }) {
  const { role, name } = useSession().caller;
  const { status, applicant, supervision, objectors } = mistrade;
  if (status !== 'open') return null;
  const bar = barToDeciding(mistrade, name);
  return (
    <div className="row">
      {role === 'supervisor' && bar && <span className="quiet">{bar}</span>}
      {(role === 'supervisor' || (role === 'member' && applicant)) && <Withdraw mistrade={mistrade} />}
      {role === 'supervisor' && (
        <>
          <SetReferencePrice mistrade={mistrade} />
          {!supervision?.mayNotDecide.includes(name) && <Reject mistrade={mistrade} />}
          {!bar && <Decide mistrade={mistrade} remedy={remedy} />}
        </>
      )}
      {role === 'member' && objectors.length > 0 && <span className="quiet">You have objected.</span>}
      {role === 'member' && !applicant && objectors.length === 0 && (
        <CommandButton
          label="Object"
          title="Object to the case"
          confirm="Send objection"
          subject={openCase(mistrade)}
          send={async (form) => {
            await client.POST('/v1/mistrades/{caseId}/objection', {
              params: paramsOf(mistrade),
              body: { reason: textOf(form, 'reason') },
            });
            return 'Your objection is on record.';
          }}
        >
          <Reason />
        </CommandButton>
      )}
    </div>
  );
}

function Decide({ mistrade, remedy }: { mistrade: Case; remedy?: 'correct' }) {
  const { bookings, handlingFee } = mistrade.preview;
  const send = async (form: FormData): Promise<string> => {
    const body = { handlingFee: optionalText(form, 'handlingFee'), remedy };
    const { data } = await client.POST('/v1/mistrades/{caseId}/decision', {
      params: paramsOf(mistrade),
      body,
    });
    return `The case is ${data?.outcome ?? 'decided'}${data?.reason ? `: ${words(data.reason).toLowerCase()}` : ''}.`;
  };
  return (
    <CommandButton
      primary
      label="Decide"
      title={`Decide case ${mistrade.caseId}`}
      confirm="Decide now"
      subject={openCase(mistrade, remedy)}
      send={send}
    >
      <p>
        By the rules: <Outcome {...mistrade.recommendation} />
      </p>
      <p>The preview has {counted(bookings.length, 'booking')}. A decision cannot be taken back.</p>
      {handlingFee && (
        <Field
          label="Handling fee"
          hint={`${handlingFee.member} pays at least ${money(handlingFee)}, which is the default.`}
        >
          <input name="handlingFee" inputMode="decimal" placeholder={handlingFee.amount} />
        </Field>
      )}
    </CommandButton>
  );
}

/** Who still has to choose or may ask for a takeover, with the buttons for the member itself. */
export function OpenChoices({ mistrade }: { mistrade: Case }) {
  const isMember = useSession().caller.role === 'member';
  const params = paramsOf(mistrade);
  const corrections = mistrade.trades.flatMap(({ remedy, price, correctedPrice }) =>
    remedy === 'choice' ? [`${figure(price)} becomes ${figure(correctedPrice)}`] : [],
  );
  const choose = (remedy: 'annul' | 'correct') => async (): Promise<string> => {
    await client.POST('/v1/mistrades/{caseId}/choice', { params, body: { remedy } });
    return 'Your choice is made.';
  };
  const takeOver = async (): Promise<string> => {
    await client.POST('/v1/mistrades/{caseId}/takeover', { params });
    return 'The applicant takes the leg over.';
  };
  return (
    <>
      {mistrade.choices.map(
        ({ member, until, remedy }) =>
          !remedy && (
            <div key={member} className="callout warn row">
              <span>
                <Countdown until={until} /> left for {isMember ? 'you' : member} to choose. Silence means
                annulment.
              </span>
              <span className="gap" />
              {isMember && (
                <>
                  <CommandButton
                    label="Annul"
                    title="Have your trades annulled"
                    confirm="Confirm annulment"
                    send={choose('annul')}
                  >
                    <p>Your trades in this case are reversed, and their fees given back.</p>
                  </CommandButton>
                  <CommandButton
                    label="Correct the price"
                    title="Keep your trades at a corrected price"
                    confirm="Confirm correction"
                    send={choose('correct')}
                  >
                    <p>Each trade is reversed and entered again: {[...new Set(corrections)].join('; ')}.</p>
                  </CommandButton>
                </>
              )}
            </div>
          ),
      )}
      {mistrade.takeovers.map(({ member, tradeId, quantity, until }) => (
        <div key={`${member} ${tradeId}`} className="callout row">
          <span>
            {until ? (
              <>
                <Countdown until={until} /> left for
              </>
            ) : (
              'If the case is upheld, it is for'
            )}{' '}
            {isMember ? 'you' : member} to ask that the applicant take over {counted(quantity, 'contract')} of
            trade {tradeId}.
          </span>
          <span className="gap" />
          {isMember && until && (
            <CommandButton
              label="Ask for takeover"
              title="Ask for the takeover"
              confirm="Confirm takeover"
              send={takeOver}
            >
              <p>The applicant takes over the other leg of your spread at its original price.</p>
            </CommandButton>
          )}
        </div>
      ))}
    </>
  );
}
