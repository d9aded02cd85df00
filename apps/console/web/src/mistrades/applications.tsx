import { useState } from 'react';
import { answerOf, api, client } from '../api/client';
import type { Trade } from '../api/types';
import { go } from '../shell/address';
import { useMember, useSession, useToday } from '../shell/session';
import { CommandButton, Field, optionalText, Options, Reason, textOf } from '../ui/form';
import { Loaded } from '../ui/panel';
import { figure } from '../ui/text';

const CAUSES = ['price', 'system-fault', 'orderly-trading'] as const;

export const Warnings = ({ warnings = [] }: { warnings?: string[] }) =>
  warnings.map((warning) => (
    <p key={warning} className="callout warn">
      {warning}
    </p>
  ));

/** Counterparties see a case's id, so it says nothing of the applicant. One id serves every retry of a form. */
function newCaseId(): string {
  const [random = 0] = crypto.getRandomValues(new Uint32Array(1));
  return `M-${random.toString(36).toUpperCase().padStart(7, '0')}`;
}

/** A member applies, and a supervisor opens a case ex officio. Others get no button. */
export function StartCase({ tradeId }: { tradeId: string }) {
  const { caller } = useSession();
  const [caseId, setCaseId] = useState(newCaseId);
  if (caller.role !== 'member' && caller.role !== 'supervisor') return null;
  const isMember = caller.role === 'member';

  const send = async (form: FormData): Promise<string> => {
    const [orderId, reason] = [optionalText(form, 'orderId'), textOf(form, 'reason')];
    const scope = orderId ? { orderId: textOf(form, 'orderId') } : { tradeIds: [tradeId] };
    const cause = textOf(form, 'cause') as (typeof CAUSES)[number];
    await answerOf(
      isMember
        ? client.POST('/v1/mistrades', { body: { caseId, reason, ...scope, trader: textOf(form, 'trader') } })
        : client.POST('/v1/mistrades/ex-officio', { body: { caseId, reason, cause, tradeIds: [tradeId] } }),
    );
    setCaseId(newCaseId());
    go('case', { id: caseId });
    return `Case ${caseId} is open.`;
  };

  return isMember ? (
    <CommandButton
      label="Apply"
      title={`Apply for a mistrade: ${tradeId}`}
      confirm="Send application"
      send={send}
    >
      <Application tradeId={tradeId} />
    </CommandButton>
  ) : (
    <CommandButton
      label="Open case"
      title={`Open a case ex officio: ${tradeId}`}
      confirm="Open case"
      send={send}
    >
      <Field label="Cause">
        <select name="cause">
          <Options values={CAUSES} />
        </select>
      </Field>
      <Reason />
      <p className="quiet">A second supervisor has to decide the case.</p>
    </CommandButton>
  );
}

function Application({ tradeId }: { tradeId: string }) {
  const member = useMember();
  const trade = api.useQuery(
    'get',
    '/v1/trades/{tradeId}',
    { params: { path: { tradeId } } },
    { refetchInterval: false },
  );
  const [isWholeOrder, setWholeOrder] = useState(true);
  const alone = api.useQuery(
    'post',
    '/v1/mistrades/preview',
    { body: { tradeIds: [tradeId] } },
    { enabled: !isWholeOrder },
  );
  const form = ({ buy, sell, quantity, instrument, price }: Trade) => {
    const own = buy?.member === member ? buy : sell;
    return (
      <>
        <p>
          You {own === buy ? 'bought' : 'sold'} {figure(quantity)} {instrument} at {figure(price)}. If the
          application is upheld, you pay a handling fee.
        </p>
        {own?.orderId && (
          <label className="check">
            <input
              type="checkbox"
              name="orderId"
              value={own.orderId}
              checked={isWholeOrder}
              onChange={({ target }) => setWholeOrder(target.checked)}
            />{' '}
            All fills of order {own.orderId}
          </label>
        )}
        {!isWholeOrder && <Warnings warnings={alone.data?.warnings} />}
        <Field label="Trader">
          <input name="trader" required defaultValue={own?.trader} />
        </Field>
        <Reason initial="The order was entered in error." />
      </>
    );
  };
  return <Loaded query={trade}>{form}</Loaded>;
}

/** A supervisor records an application that came by telephone. */
export function RecordCall({ trade }: { trade: Trade }) {
  const { caller, zone } = useSession();
  const today = useToday();
  const [caseId, setCaseId] = useState(newCaseId);
  if (caller.role !== 'supervisor') return null;
  const send = async (form: FormData): Promise<string> => {
    const party = trade[textOf(form, 'side') as 'buy' | 'sell'];
    const scope =
      party?.orderId && form.has('wholeOrder') ? { orderId: party.orderId } : { tradeIds: [trade.tradeId] };
    const receivedAt = zone.instantAt(textOf(form, 'day'), textOf(form, 'time'));
    const call = {
      member: party?.member,
      trader: textOf(form, 'trader'),
      reason: textOf(form, 'reason'),
      receivedAt,
    };
    await answerOf(client.POST('/v1/mistrades', { body: { caseId, ...scope, ...call } }));
    setCaseId(newCaseId());
    go('case', { id: caseId });
    return `Case ${caseId} is open.`;
  };
  return (
    <CommandButton
      label="Record a call"
      title={`Record an application by telephone: ${trade.tradeId}`}
      confirm="Record application"
      send={send}
    >
      <Field label="Applicant">
        <select name="side" required defaultValue="">
          <option value="" disabled />
          <option value="buy">{trade.buy?.member}, the buyer</option>
          <option value="sell">{trade.sell?.member}, the seller</option>
        </select>
      </Field>
      <label className="check">
        <input type="checkbox" name="wholeOrder" defaultChecked /> All fills of its order
      </label>
      <Field label="Trader">
        <input name="trader" required />
      </Field>
      <div className="columns">
        <Field label="Day of the call">
          <input name="day" type="date" required defaultValue={today} />
        </Field>
        <Field label="Time of the call" hint="In the venue's time zone. The deadline is measured to it.">
          <input name="time" type="time" step={1} required />
        </Field>
      </div>
      <Reason />
      <p className="quiet">A second supervisor has to decide the case.</p>
    </CommandButton>
  );
}
