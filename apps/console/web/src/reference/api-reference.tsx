import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { request, SELDOM, withQuery } from '../api/client';
import { Field } from '../ui/form';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { words } from '../ui/text';
import { exampleOf, fieldsOf, type Schema, type SchemaField, typeOf } from './schema-fields';

interface Content {
  content?: Record<string, { schema?: Schema } | undefined>;
}

interface Operation {
  summary?: string;
  'x-roles'?: string[];
  'x-refusals'?: Record<string, string>;
  parameters?: { name: string; required?: boolean; description?: string; schema?: Schema }[];
  requestBody?: Content;
  responses: Record<string, Content>;
}

type Route = Operation & { method: string; path: string };

async function readRoutes(): Promise<Route[]> {
  const { paths } = (await (await request('/openapi.json')).json()) as {
    paths: Record<string, Record<string, Operation>>;
  };
  return Object.entries(paths)
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({
        ...operation,
        method: method.toUpperCase(),
        path,
      })),
    )
    .sort((one, other) => one.path.localeCompare(other.path));
}

export function ApiReference() {
  const routes = useQuery({ queryKey: ['openapi'], queryFn: readRoutes, ...SELDOM });
  const [wanted, setWanted] = useState('');
  const fits = ({ method, path, summary = '' }: Route): boolean =>
    `${method} ${path} ${summary}`.toLowerCase().includes(wanted.toLowerCase());
  return (
    <>
      <div className="filters" role="search">
        <Field label="Find a route">
          <input type="search" value={wanted} onChange={({ target }) => setWanted(target.value)} />
        </Field>
        <span className="gap" />
        <p className="quiet">
          Send <code>Authorization: Bearer TOKEN</code>. Prices and money are decimal strings. For programs:{' '}
          <a href="/openapi.json">OpenAPI</a>, <a href="/asyncapi.json">AsyncAPI</a>.
        </p>
      </div>
      {wanted === '' && <Conventions />}
      <Loaded query={routes}>
        {(all) => {
          const groups = Map.groupBy(all.filter(fits), ({ path }) =>
            path.startsWith('/v1/') ? (path.split('/')[2] ?? '') : 'operations',
          );
          if (groups.size === 0) return <p className="state panel">No route fits.</p>;
          return [...groups].map(([group, some]) => (
            <Panel key={group} title={words(group)}>
              {some.map((route) => (
                <RouteEntry key={route.method + route.path} route={route} />
              ))}
            </Panel>
          ));
        }}
      </Loaded>
    </>
  );
}

function commandLineFor({ method, path, parameters = [], requestBody, 'x-roles': roles }: Route): string {
  const needed = parameters.filter(({ name, required }) => required && !path.includes(`{${name}}`));
  const query = Object.fromEntries(
    needed.map(({ name, schema = {} }) => [name, String(exampleOf(schema, name))]),
  );
  const address = withQuery(
    path.replace(/\{(\w+)\}/g, (_, name: string) => name.toUpperCase()),
    query,
  );
  const json = requestBody?.content?.['application/json']?.schema;
  return [
    `curl -X ${method} '${location.origin}${address}'`,
    roles && '-H "Authorization: Bearer $TOKEN"',
    json
      ? `-H 'Content-Type: application/json' -d '${JSON.stringify(exampleOf(json))}'`
      : requestBody && "-H 'Content-Type: application/octet-stream' --data-binary @FILE",
  ]
    .filter(Boolean)
    .join(' \\\n  ');
}

const STATUSES = {
  '400, 413, 415':
    'Malformed, or past a limit. `detail` starts with the field. Unknown fields and parameters are refused.',
  '401, 403': 'No valid token; not for this role or member.',
  '404': "No such thing, or another member's.",
  '409, 422': 'Something earlier stands in the way; the rules do not allow it. Nothing has changed.',
  '429, 503':
    'Send the same request again after `Retry-After` seconds. A command with the same id is never done twice.',
};

const Conventions = () => (
  <Panel title="Lists and errors">
    <p className="padded">
      <WithCode
        text={
          'A list answers `{items, next}`: pass `next` as `cursor` until it is null. An error is a problem document such as `{"status": 422, "code": "off-tick", "detail": "…", "retryable": false}`. Programs go by its `code`.'
        }
      />
    </p>
    <Meanings title="Status" meanings={STATUSES} />
  </Panel>
);

const Meanings = ({ title, meanings }: { title: string; meanings?: Record<string, string> }) =>
  meanings && (
    <Table
      label={title}
      rows={Object.entries(meanings).sort()}
      columns={[
        { title, cell: ([name]) => <code>{name}</code> },
        { title: 'Meaning', kind: 'prose', cell: ([, meaning]) => <WithCode text={meaning} /> },
      ]}
    />
  );

function RouteEntry({ route }: { route: Route }) {
  const [isOpen, setOpen] = useState(false);
  const { method, path, summary, parameters = [], requestBody, responses } = route;
  const [status = '', answer] = Object.entries(responses).find(([code]) => code.startsWith('2')) ?? [];
  const fieldsIn = (part?: Content) => fieldsOf(part?.content?.['application/json']?.schema ?? {});
  return (
    <details className="route" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <span className={method === 'GET' ? 'badge' : 'badge info'}>{method}</span>
        <code>{path}</code>
        <span>
          <WithCode text={summary} />
        </span>
        <span className="quiet">{route['x-roles']?.join(', ') ?? 'no token'}</span>
      </summary>
      {isOpen && (
        <>
          <pre className="example">
            <code>{commandLineFor(route)}</code>
          </pre>
          <Fields
            title="Parameter"
            fields={parameters.map(({ name, required = false, description, schema = {} }) => ({
              name,
              isRequired: required,
              description: description ?? schema.description,
              type: typeOf(schema),
            }))}
          />
          <Fields title="Field of the body" fields={fieldsIn(requestBody)} />
          <Fields title={`Field of the answer (${status})`} fields={fieldsIn(answer)} />
          <Meanings title="Usual code of a refusal" meanings={route['x-refusals']} />
        </>
      )}
    </details>
  );
}

const WithCode = ({ text = '' }: { text?: string }) =>
  text.split('`').map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part));

const Fields = ({ title, fields }: { title: string; fields: SchemaField[] }) =>
  fields.length > 0 && (
    <Table
      label={title}
      rows={fields}
      columns={[
        {
          title,
          cell: ({ name, isRequired }) => (
            <>
              <code>{name}</code> {!isRequired && <span className="quiet">optional</span>}
            </>
          ),
        },
        { title: 'Type', kind: 'prose', cell: ({ type }) => type },
        { title: 'Meaning', kind: 'prose', cell: ({ description }) => <WithCode text={description} /> },
      ]}
    />
  );
