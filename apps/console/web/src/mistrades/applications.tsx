import { useState } from 'react';
import { answerOf, api, client } from '../api/client';
import type { Trade } from '../api/types';
import { useMember, useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Field, Moment, momentIn, Reason, textOf, textsOf } from '../ui/form';
import { Loaded } from '../ui/panel';
import { figure } from '../ui/text';
import { Sentence } from '../ui/time';
import { NewCaseId, OpenCase, showCase } from './open-case';

export const Warnings = ({ warnings = [] }: { warnings?: string[] }) =>
  warnings.map((warning) => (
    <p key={warning} className="callout warn">
      <Sentence text={warning} />
    </p>
  ));

/** A member applies, and a supervisor opens a case ex officio. Others get no button. */
export function StartCase({ tradeId }: { tradeId: string }) {
  const { role } = useSession().caller;
  if (role === 'supervisor') return <OpenCase tradeId={tradeId} />;
  const send = async (form: FormData): Promise<string> => {
    const scope = form.has('orderId') ? { orderId: textOf(form, 'orderId') } : { tradeIds: [tradeId] };
    const body = { ...textsOf(form, 'caseId', 'trader', 'reason'), ...scope };
    return showCase(await answerOf(client.POST('/v1/mistrades', { body })));
  };
  return (
    role === 'member' && (
      <CommandButton
        label="Apply"
        title={`Apply for a mistrade: ${tradeId}`}
        confirm="Send application"
        send={send}
      >
        <NewCaseId />
        <Application tradeId={tradeId} />
      </CommandButton>
    )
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
  const orderId = [trade.data?.buy, trade.data?.sell].find((party) => party?.member === member)?.orderId;
  const preview = api.useQuery(
    'post',
    '/v1/mistrades/preview',
    { body: isWholeOrder && orderId ? { orderId } : { tradeIds: [tradeId] } },
    { enabled: trade.isSuccess },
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
        <Warnings warnings={preview.data?.warnings} />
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
  if (caller.role !== 'supervisor') return null;
  const send = async (form: FormData): Promise<string> => {
    const party = trade[textOf(form, 'side') as 'buy' | 'sell'];
    const scope =
      party?.orderId && form.has('wholeOrder') ? { orderId: party.orderId } : { tradeIds: [trade.tradeId] };
    const call = { member: party?.member, receivedAt: momentIn(form, 'receivedAt', zone) };
    const body = { ...textsOf(form, 'caseId', 'trader', 'reason'), ...scope, ...call };
    return showCase(await answerOf(client.POST('/v1/mistrades', { body })));
  };
  return (
    <CommandButton
      label="Record a call"
      title={`Record an application by telephone: ${trade.tradeId}`}
      confirm="Record application"
      send={send}
    >
      <NewCaseId />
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
      <Moment name="receivedAt" label="Time of the call" hint="The deadline is measured to it." />
      <Reason />
      <p className="quiet">A second supervisor has to decide the case.</p>
    </CommandButton>
  );
}
