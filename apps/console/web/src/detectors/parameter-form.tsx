import { useState } from 'react';
import { addDays } from '#lib/values';
import { answerOf, client } from '../api/client';
import type { Detector } from '../api/types';
import { useFilters } from '../shell/address';
import { useSession, useToday } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Field, Reason, textOf } from '../ui/form';
import { Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure, words } from '../ui/text';

type Values = Detector['parameters'];

/** The part of a parameter's JSON Schema that the form shows. */
type Schemas = Record<string, { description?: string; default?: number | boolean } | undefined>;

const valueText = (value: number | boolean | undefined): string =>
  typeof value === 'boolean' ? (value ? 'On' : 'Off') : figure(value);

export const changesText = (values: Values): string =>
  Object.entries(values)
    .map(([name, value]) => `${words(name).toLowerCase()} ${valueText(value)}`)
    .join(', ');

/** Trial values can be back-tested by an analyst, and put in force by a supervisor. */
export function ParameterForm({
  product,
  detector: { detector, description, parameters, schema, version },
}: {
  product: string;
  detector: Detector;
}) {
  const { caller, zone } = useSession();
  const today = useToday();
  const [, change] = useFilters();
  const [trial, setTrial] = useState(parameters);
  const schemas = schema.properties as Schemas;
  const changed = Object.fromEntries(
    Object.entries(trial).filter(([name, value]) => value !== parameters[name]),
  );
  const isReady = Object.keys(changed).length > 0 && !Object.values(changed).some(Number.isNaN);

  const backTest = async (form: FormData): Promise<string> => {
    const [from, to] = [
      zone.instantAt(textOf(form, 'firstDay')),
      zone.instantAt(addDays(textOf(form, 'lastDay'), 1)),
    ];
    const body = { parameters: { [detector]: changed }, product, from, to };
    change({ backTest: (await answerOf(client.POST('/v1/back-tests', { body }))).backTestId });
    return 'The back-test has started.';
  };
  const putInForce = async (form: FormData): Promise<string> => {
    const body = {
      product,
      detector,
      parameters: changed,
      reason: textOf(form, 'reason'),
      expectedVersion: version,
    };
    return `Version ${(await answerOf(client.POST('/v1/detectors/versions', { body }))).version} is in force.`;
  };

  const summary = (
    <p>
      {words(detector)} in {product}, with {changesText(changed)}.
    </p>
  );
  const tools = isReady ? (
    <div className="row">
      <CommandButton
        primary
        label="Back-test"
        title="Back-test the trial values"
        confirm="Run back-test"
        send={backTest}
      >
        {summary}
        <div className="columns">
          <Field label="First day">
            <input type="date" name="firstDay" required defaultValue={today} />
          </Field>
          <Field label="Last day">
            <input type="date" name="lastDay" required defaultValue={today} />
          </Field>
        </div>
        <p className="quiet">Live alerts are not touched.</p>
      </CommandButton>
      {caller.role === 'supervisor' && (
        <CommandButton
          label="Put in force"
          title="Put the trial values in force"
          confirm="Save version"
          send={putInForce}
        >
          {summary}
          <Reason />
        </CommandButton>
      )}
    </div>
  ) : (
    <span className="quiet">Change a trial value to back-test it</span>
  );

  return (
    <Panel title={`${words(detector)} in ${product}`} tools={tools}>
      <p className="padded">{description}</p>
      <Table
        label="Parameters"
        rows={Object.entries(parameters)}
        rowProps={([name]) => ({ className: name in changed ? 'marked' : undefined })}
        columns={[
          { title: 'Parameter', cell: ([name]) => words(name) },
          { title: 'Default', kind: 'figure', cell: ([name]) => valueText(schemas[name]?.default) },
          { title: 'In force', kind: 'figure', cell: ([, value]) => valueText(value) },
          {
            title: 'Trial',
            kind: 'figure',
            cell: ([name, value]) =>
              typeof value === 'boolean' ? (
                <input
                  type="checkbox"
                  aria-label={words(name)}
                  defaultChecked={value}
                  onChange={({ target }) => setTrial({ ...trial, [name]: target.checked })}
                />
              ) : (
                <input
                  type="number"
                  step="any"
                  aria-label={words(name)}
                  defaultValue={value}
                  onChange={({ target }) => setTrial({ ...trial, [name]: target.valueAsNumber })}
                />
              ),
          },
          { title: 'Meaning', kind: 'prose', cell: ([name]) => schemas[name]?.description },
        ]}
      />
    </Panel>
  );
}
