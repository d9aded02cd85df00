import { useState } from 'react';
import { answerOf, client } from '../api/client';
import type { Detector } from '../api/types';
import { useRole } from '../shell/session';
import { CommandButton, type Subject } from '../ui/dialog';
import { Reason, textOf } from '../ui/form';
import { Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { words } from '../ui/text';
import { changesText, type Scope, scopeText, settingText } from './scope';
import { StartBackTest } from './start-back-test';

type Values = Detector['parameters'];

/** The part of a parameter's JSON Schema that the form shows. */
type Schemas = Record<string, { description?: string; default?: number | boolean } | undefined>;

/** Trial values can be back-tested by an analyst, and put in force by a supervisor. They outlast a colleague's change. */
export function ParameterForm({ scope, detector }: { scope: Scope; detector: Detector }) {
  const { description, parameters, overrides, schema } = detector;
  const isSupervisor = useRole('supervisor');
  const [typed, setTyped] = useState<Record<string, string | boolean>>({});
  const schemas = schema.properties as Schemas;
  const changed: Values = Object.fromEntries(
    Object.entries(typed)
      .map(([name, value]) => [name, typeof value === 'string' ? Number.parseFloat(value) : value] as const)
      .filter(([name, value]) => value !== parameters[name]),
  );
  const isReady = Object.keys(changed).length > 0 && !Object.values(changed).some(Number.isNaN);
  const title = `${words(detector.detector)} in ${scopeText(scope)}`;

  const subject: Subject<Detector> = {
    seen: detector,
    read: async () =>
      (await answerOf(client.GET('/v1/detectors', { params: { query: scope } }))).items.find(
        (one) => one.detector === detector.detector,
      ) ?? detector,
    facts: (now) =>
      Object.fromEntries(
        Object.entries(now.parameters).map(([name, value]) => [words(name), settingText(value)]),
      ),
  };
  const save =
    (change: { parameters: Values; inherit?: string[] }) =>
    async (form: FormData, { version: expectedVersion }: Detector): Promise<string> => {
      const body = {
        ...scope,
        ...change,
        detector: detector.detector,
        expectedVersion,
        reason: textOf(form, 'reason'),
      };
      const { version } = await answerOf(client.POST('/v1/detectors/versions', { body }));
      setTyped({});
      return `Version ${version} is in force.`;
    };

  const summary = (
    <p>
      {title}, with {changesText(changed)}.
    </p>
  );
  const tools = isReady ? (
    <div className="row">
      {!scope.group && (
        <StartBackTest product={scope.product} parameters={{ [detector.detector]: changed }}>
          {summary}
        </StartBackTest>
      )}
      {isSupervisor && (
        <CommandButton
          label="Put in force"
          title="Put the trial values in force"
          confirm="Save version"
          subject={subject}
          send={save({ parameters: changed })}
        >
          {summary}
          <Reason />
        </CommandButton>
      )}
    </div>
  ) : (
    <span className="quiet">Change a trial value to {scope.group ? 'put it in force' : 'back-test it'}</span>
  );
  const setHere = (name: string) =>
    isSupervisor ? (
      <CommandButton
        label="Inherit"
        title={`Inherit “${words(name)}” again`}
        confirm="Save version"
        subject={subject}
        send={save({ parameters: {}, inherit: [name] })}
      >
        <p>
          {title} gives up its own value, and follows{' '}
          {(scope.product ?? scope.group) ? 'the wider level' : 'the default'}.
        </p>
        <Reason />
      </CommandButton>
    ) : (
      'Yes'
    );

  return (
    <Panel title={title} tools={tools}>
      <p className="padded">{description}</p>
      <Table
        label="Parameters"
        rows={Object.entries(parameters)}
        rowProps={([name]) => ({ className: name in changed ? 'marked' : undefined })}
        columns={[
          { title: 'Parameter', cell: ([name]) => words(name) },
          { title: 'Default', kind: 'figure', cell: ([name]) => settingText(schemas[name]?.default) },
          { title: 'In force', kind: 'figure', cell: ([, value]) => settingText(value) },
          {
            title: 'Trial',
            kind: 'figure',
            cell: ([name, value]) =>
              typeof value === 'boolean' ? (
                <input
                  type="checkbox"
                  aria-label={words(name)}
                  checked={Boolean(typed[name] ?? value)}
                  onChange={({ target }) => setTyped({ ...typed, [name]: target.checked })}
                />
              ) : (
                <input
                  type="number"
                  step="any"
                  aria-label={words(name)}
                  value={String(typed[name] ?? value)}
                  onChange={({ target }) => setTyped({ ...typed, [name]: target.value })}
                />
              ),
          },
          { title: 'Meaning', kind: 'prose', cell: ([name]) => schemas[name]?.description },
          Object.keys(overrides).length > 0 && {
            title: 'Set here',
            cell: ([name]) => name in overrides && setHere(name),
          },
        ]}
      />
    </Panel>
  );
}
