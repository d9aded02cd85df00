import type { ReactNode } from 'react';
import { answerOf, client, withQuery } from '../api/client';
import type { Body, Item } from '../api/types';
import { upload } from '../api/upload';
import { useFilters } from '../shell/address';
import { useSession, useToday } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Field, TextField, textOf } from '../ui/form';
import { periodOf } from '../ui/time';

type Trial = Pick<Body<'/v1/back-tests'>, 'product' | 'parameters'>;

export function StartBackTest({ product, parameters, children }: Trial & { children: ReactNode }) {
  const { zone } = useSession();
  const today = useToday();
  const [, change] = useFilters();
  const send = async (form: FormData): Promise<string> => {
    const file = form.get('file') as File;
    const { from = '', to = '' } = periodOf(zone, textOf(form, 'from'), textOf(form, 'to'));
    const { backTestId } = await (file.name
      ? upload<Item<'/v1/back-tests'>>(
          withQuery('/v1/back-tests/file', { parameters: JSON.stringify(parameters) }),
          file,
        )
      : answerOf(client.POST('/v1/back-tests', { body: { parameters, product, from, to } })));
    change({ backTest: backTestId });
    return 'The back-test has started.';
  };
  return (
    <CommandButton
      primary
      label="Back-test"
      title="Back-test the trial values"
      confirm="Run back-test"
      send={send}
    >
      {children}
      <div className="columns">
        <TextField label="First day" name="from" type="date" initial={today} />
        <TextField label="Last day" name="to" type="date" initial={today} />
      </div>
      <Field label="Or a command file" hint="Optional. It is tested instead of these days, in every product.">
        <input type="file" name="file" />
      </Field>
      <p className="quiet">Live alerts are not touched.</p>
    </CommandButton>
  );
}
