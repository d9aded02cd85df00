import { useState } from 'react';
import { client } from '../api/client';
import type { Body, Case } from '../api/types';
import { CommandButton } from '../ui/dialog';
import { Field, optionalText, Options, Reason, textOf } from '../ui/form';
import { NameField } from '../ui/name-field';
import { openCase, paramsOf } from './exchange-steps';

type Method = Body<'/v1/mistrades/{caseId}/reference-price'>['method'];

const upTo = (count = 0): number[] => Array.from({ length: count }, (_, index) => index);

export function SetReferencePrice({ mistrade }: { mistrade: Case }) {
  const { methods = [], pollSize } = mistrade.supervision ?? {};
  const send = async (form: FormData): Promise<string> => {
    const given = (name: string) => optionalText(form, name);
    const method = textOf(form, 'method') as Method;
    const prices = upTo(pollSize).map((row) => ({
      member: given(`prices[${row}].member`) ?? '',
      price: given(`prices[${row}].price`) ?? '',
    }));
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
    methods.length > 0 && (
      <CommandButton
        label="Set reference price"
        title="Set the reference price"
        confirm="Set price"
        subject={openCase(mistrade)}
        send={send}
      >
        <Valuation mistrade={mistrade} methods={methods} />
        <p className="quiet">Another supervisor then has to decide the case.</p>
      </CommandButton>
    )
  );
}

function Valuation({ mistrade: { trades, supervision }, methods }: { mistrade: Case; methods: Method[] }) {
  const [method, setMethod] = useState(methods[0]);
  const instruments = [...new Set(trades.map(({ instrument }) => instrument))];
  return (
    <>
      <Field
        label="Method"
        hint={methods.length === 1 ? 'An option goes to the model before a poll or discretion.' : undefined}
      >
        <select name="method" value={method} onChange={({ target }) => setMethod(target.value as Method)}>
          <Options values={methods} />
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
        upTo(supervision?.pollSize).map((row) => (
          <div key={row} className="columns">
            <NameField kind="member" name={`prices[${row}].member`} label={`Member ${row + 1}`} />
            <Field label={`Price ${row + 1}`}>
              <input name={`prices[${row}].price`} inputMode="decimal" required />
            </Field>
          </div>
        ))}
      {method === 'discretion' && (
        <>
          <Field label="Price">
            <input name="price" inputMode="decimal" required />
          </Field>
          {trades.some(({ assessment }) => assessment.range === null) && (
            <Field label="Range" hint="Only where the rulebook gives none.">
              <input name="range" inputMode="decimal" />
            </Field>
          )}
          <Reason />
        </>
      )}
    </>
  );
}
