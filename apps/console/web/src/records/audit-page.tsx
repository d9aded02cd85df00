import { api, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { InstrumentLink, MemberLink, ProductLink } from '../shell/links';
import { ChoiceFilter, PeriodFilter, TextFilter, usePeriod } from '../ui/filters';
import { Download } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { words } from '../ui/text';
import { Time } from '../ui/time';

type Entry = Item<'/v1/audit'>;

const KINDS: Entry['kind'][] = [
  'settings',
  'calendar',
  'member',
  'product',
  'instrument',
  'phase',
  'fast-market',
  'halt',
  'parameters',
  'token',
  'export',
];
const LINKS: Partial<Record<Entry['kind'], typeof MemberLink>> = {
  member: MemberLink,
  instrument: InstrumentLink,
  product: ProductLink,
  phase: ProductLink,
  'fast-market': ProductLink,
};

export function AuditPage() {
  const [{ kind, actor, subject, cursor }] = useFilters();
  const filter = {
    kind: kind as Entry['kind'] | undefined,
    actor,
    subject,
    ...usePeriod(),
  };
  return (
    <>
      <div className="filters" role="search">
        <ChoiceFilter name="kind" label="Kind" values={KINDS} />
        <TextFilter name="actor" label="Who" />
        <TextFilter name="subject" label="What" />
        <PeriodFilter />
        <span className="gap" />
        <Download address={withQuery('/v1/audit', { ...filter, format: 'csv' })} name="audit.csv">
          CSV
        </Download>
      </div>
      <ListPanel
        title="Changes and exports, newest first"
        label="Audit trail"
        query={api.useQuery(
          'get',
          '/v1/audit',
          { params: { query: { ...filter, cursor, limit: 50 } } },
          { refetchInterval: 10_000 },
        )}
        keyOf={({ changeId }) => changeId}
        empty="No entry fits these filters."
        columns={[
          { title: 'Time', cell: ({ at }) => <Time at={at} /> },
          { title: 'Who', cell: (entry) => entry.actor ?? <span className="quiet">Not named</span> },
          {
            title: 'Did',
            cell: (entry) =>
              entry.kind === 'export'
                ? 'Exported'
                : `${words(entry.action)} ${words(entry.kind).toLowerCase()}`,
          },
          { title: 'What', cell: (entry) => <Subject {...entry} /> },
          { title: 'Before and after', kind: 'prose', cell: (entry) => <Differences {...entry} /> },
        ]}
      />
    </>
  );
}

function Subject({ kind, subject }: Entry) {
  const NameLink = LINKS[kind];
  return NameLink ? <NameLink id={subject} /> : subject;
}

function valueText(value: unknown): string {
  if (value === undefined) return 'none';
  if (typeof value !== 'object' || value === null)
    return typeof value === 'string' ? value : JSON.stringify(value);
  if (Array.isArray(value)) return value.map(valueText).join(', ');
  return `(${Object.entries(value)
    .map(([name, part]) => `${words(name).toLowerCase()} ${valueText(part)}`)
    .join(', ')})`;
}

function Differences({ action, fields, before, after, holdsFrom, reason }: Entry) {
  const [was, is] = [before, after] as (Record<string, unknown> | undefined)[];
  const named = fields.filter((field) => field !== 'id');
  if (action !== 'changed')
    return (
      <span className="quiet">
        {named.map((field) => `${words(field)}: ${valueText((is ?? was)?.[field])}`).join(' · ')}
      </span>
    );
  return (
    <>
      {named.map((field) => (
        <div key={field}>
          {words(field)}:{' '}
          {was && (
            <>
              <del>{valueText(was[field])}</del> →{' '}
            </>
          )}
          <strong>{valueText(is?.[field])}</strong>
        </div>
      ))}
      {holdsFrom && (
        <div className="quiet">
          Holds from <Time at={holdsFrom} />
        </div>
      )}
      {reason && <div className="quiet">{reason}</div>}
    </>
  );
}
