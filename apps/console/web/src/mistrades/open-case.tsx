import { useState } from 'react';
import { addNanos } from '#lib/values';
import { answerOf, client } from '../api/client';
import type { Body } from '../api/types';
import { go } from '../shell/address';
import { useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import {
  Choice,
  Field,
  FreshId,
  Moment,
  momentIn,
  optionalText,
  Options,
  Reason,
  textOf,
  textsOf,
} from '../ui/form';
import { NameField } from '../ui/name-field';

type Opening = Body<'/v1/mistrades/ex-officio'>;

const CAUSES: Opening['cause'][] = ['price', 'system-fault', 'orderly-trading'];
const SCOPES = {
  trades: 'Single trades',
  order: 'All fills of an order',
  span: 'All trades of a product in a span of time',
};

/** Counterparties see a case's id, so it says nothing of the applicant. */
export const NewCaseId = () => <FreshId name="caseId" prefix="M" />;

export function showCase({ caseId }: { caseId: string }): string {
  go('case', { id: caseId });
  return `Case ${caseId} is open.`;
}

interface Preset {
  tradeId?: string;
  order?: { orderId: string; member: string };
}

/** A case ex officio. */
export function OpenCase(preset: Preset) {
  const { zone } = useSession();
  const send = async (form: FormData): Promise<string> => {
    const to = momentIn(form, 'to', zone);
    const body = {
      ...textsOf(form, 'caseId', 'reason'),
      cause: textOf(form, 'cause') as Opening['cause'],
      tradeIds: optionalText(form, 'tradeIds')?.split(/\s*\n\s*/),
      member: optionalText(form, 'member'),
      orderId: optionalText(form, 'orderId'),
      product: optionalText(form, 'product'),
      from: momentIn(form, 'from', zone),
      to: to && addNanos(to, 999_999_999n),
    };
    return showCase(await answerOf(client.POST('/v1/mistrades/ex-officio', { body })));
  };
  return (
    <CommandButton label="Open case" title="Open a case ex officio" confirm="Open case" send={send}>
      <NewCaseId />
      <Scope {...preset} />
      <Choice label="Cause" name="cause" values={CAUSES} />
      <Reason />
      <p className="quiet">A second supervisor has to decide the case.</p>
    </CommandButton>
  );
}

function Scope({ tradeId, order }: Preset) {
  const [scope, setScope] = useState(order ? 'order' : 'trades');
  return (
    <>
      <Field label="Scope">
        <select value={scope} onChange={({ target }) => setScope(target.value)}>
          <Options values={SCOPES} />
        </select>
      </Field>
      {scope === 'trades' && (
        <Field label="Trade ids" hint="One a line.">
          <textarea name="tradeIds" rows={2} required defaultValue={tradeId} />
        </Field>
      )}
      {scope === 'order' && (
        <div className="columns">
          <NameField kind="member" initial={order?.member} />
          <Field label="Order id">
            <input name="orderId" required defaultValue={order?.orderId} />
          </Field>
        </div>
      )}
      {scope === 'span' && (
        <>
          <NameField kind="product" />
          <Moment name="from" label="First second" />
          <Moment name="to" label="Last second" hint="The whole of it is included." />
        </>
      )}
    </>
  );
}
