import { useState } from 'react';
import { answerOf, client } from '../api/client';
import type { Alert } from '../api/types';
import { go } from '../shell/address';
import { CommandButton } from '../ui/dialog';
import {
  Choice,
  Field,
  FreshId,
  optionalText,
  optionalTexts,
  Reason,
  TextField,
  textOf,
  textsOf,
} from '../ui/form';
import { NameField } from '../ui/name-field';
import { SEVERITIES } from './alert-columns';

async function send(form: FormData): Promise<string> {
  const body = {
    ...textsOf(form, 'alertId', 'rule', 'summary', 'product'),
    ...optionalTexts(form, 'instrument', 'tradingDay'),
    severity: textOf(form, 'severity') as Alert['severity'],
    members: [...new Set(form.getAll('members') as string[])].filter(Boolean),
    tradeIds: optionalText(form, 'tradeIds')?.split(/\s*\n\s*/),
  };
  const { alertId } = await answerOf(client.POST('/v1/alerts', { body }));
  go('alert', { id: alertId });
  return `Alert ${alertId} is in the queue.`;
}

function Suspects() {
  const [count, setCount] = useState(1);
  return (
    <>
      <div className="columns">
        {Array.from({ length: count }, (_, place) => (
          <NameField key={place} optional kind="member" name="members" label={`Member ${place + 1}`} />
        ))}
      </div>
      <p>
        <button type="button" className="link" onClick={() => setCount(count + 1)}>
          Another member
        </button>
      </p>
    </>
  );
}

export const NewTip = ({ rules }: { rules: string[] }) => (
  <CommandButton label="Enter a tip" title="Put a tip into the queue" confirm="Raise alert" send={send}>
    <FreshId name="alertId" prefix="TIP" />
    <Reason label="What was reported" name="summary" />
    <div className="columns">
      <Choice label="Rule" name="rule" values={[...new Set([...rules, 'insider-dealing', 'other'])]} />
      <Choice label="Severity" name="severity" values={SEVERITIES} />
      <NameField kind="product" />
      <NameField optional kind="instrument" />
    </div>
    <Suspects />
    <TextField optional label="Trading day" name="tradingDay" type="date" hint="Left empty, today." />
    <Field label="Trade ids" hint="Optional. One a line.">
      <textarea name="tradeIds" rows={1} />
    </Field>
  </CommandButton>
);
