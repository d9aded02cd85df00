import { useState } from 'react';
import { client } from '../api/client';
import type { Body, Case } from '../api/types';
import { useSession } from '../shell/session';
import { CommandButton, Field, optionalText, Options, Reason, textOf } from '../ui/form';
import { counted, figure, money, words } from '../ui/text';
import { Countdown } from '../ui/time';
import { paramsOf, Reject, Withdraw } from './exchange-steps';
import { Outcome } from './lists';

type Method = Body<'/v1/mistrades/{caseId}/reference-price'>['method'];

const POLL_ROWS = [1, 2, 3, 4, 5];

/** What the caller can do in the case now. */
export function CaseSteps({ mistrade, remedy }: { mistrade: Case; remedy?: 'correct' }) {
  const { caller } = useSession();
  const isOpen = mistrade.status === 'open';
  return (
    <div className="row">
      {isOpen && (caller.role === 'supervisor' || (caller.role === 'member' && mistrade.applicant)) && (
        <Withdraw mistrade={mistrade} />
      )}
      {isOpen && caller.role === 'supervisor' && (
        <>
          <SetReferencePrice mistrade={mistrade} />
          <Reject mistrade={mistrade} />
          <Decide mistrade={mistrade} remedy={remedy} />
        </>
      )}
      {isOpen && caller.role === 'member' && !mistrade.applicant && (
        <CommandButton
          label="Object"
          title="Object to the case"
          confirm="Send objection"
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

function SetReferencePrice({ mistrade }: { mistrade: Case }) {
  const [method, setMethod] = useState<Method>('discretion');
  const instruments = [...new Set(mistrade.trades.map(({ instrument }) => instrument))];
  const lacksRange = mistrade.trades.some(({ assessment }) => assessment.range === null);
  const send = async (form: FormData): Promise<string> => {
    const given = (name: string) => optionalText(form, name);
    const prices = POLL_ROWS.map((row) => ({
      member: given(`member${row}`) ?? '',
      price: given(`price${row}`) ?? '',
    })).filter(({ member, price }) => member || price);
    const body = {
      method,
      instrument: given('instrument'),
      ...(method === 'poll'
        ? { prices }
        : { price: given('price'), range: given('range'), reason: given('reason') }),
    };
    await client.POST('/v1/mistrades/{caseId}/reference-price', { params: paramsOf(mistrade), body });
    return 'The reference price is set.';
  };
  return (
    <CommandButton
      label="Set reference price"
      title="Set the reference price"
      confirm="Set price"
      send={send}
    >
      <Field label="Method">
        <select value={method} onChange={({ target }) => setMethod(target.value as Method)}>
          <Options values={['discretion', 'poll', 'model']} />
        </select>
      </Field>
      {instruments.length > 1 && (
        <Field label="Instrument">
          <select name="instrument">
            {instruments.map((id) => (
              <option key={id} value={id}>
                {id}
              </option>
            ))}
          </select>
        </Field>
      )}
      {method === 'model' && (
        <p>The option model prices each trade from the inputs that were in force when it was made.</p>
      )}
      {method === 'poll' &&
        POLL_ROWS.map((row) => (
          <div key={row} className="columns">
            <Field label={`Member ${row}`}>
              <input name={`member${row}`} />
            </Field>
            <Field label={`Price ${row}`}>
              <input name={`price${row}`} inputMode="decimal" />
            </Field>
          </div>
        ))}
      {method === 'discretion' && (
        <>
          <Field label="Price">
            <input name="price" inputMode="decimal" required />
          </Field>
          {lacksRange && (
            <Field label="Range" hint="Only where the rulebook gives none.">
              <input name="range" inputMode="decimal" />
            </Field>
          )}
          <Reason />
        </>
      )}
    </CommandButton>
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
