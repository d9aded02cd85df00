import { useState } from 'react';
import { answerOf, api, client, request, SELDOM } from '../api/client';
import type { Answer, Item } from '../api/types';
import { Link, useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { MemberFilter } from '../ui/filters';
import {
  Choice,
  Download,
  Field,
  Moment,
  momentIn,
  optionalText,
  optionalTexts,
  TextField,
  textOf,
} from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { NameField } from '../ui/name-field';
import { Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure } from '../ui/text';
import { Time } from '../ui/time';
import { changeVenue } from './change-venue';
import { FirstSteps } from './first-steps';
import { LoadTable } from './load-table';

type Member = Item<'/v1/members'>;

const EDITIONS = { 'eurex-2025': 'eurex-2025', 'eurex-2005': 'eurex-2005', 'eurex-2004': 'eurex-2004' };
const ARRANGEMENTS = {
  general: 'General clearing member',
  direct: 'Direct clearing member',
  link: 'Link clearing house',
  cleared: 'Cleared by another member',
};

export function VenuePage() {
  const { hasVenue } = useSession();
  if (!hasVenue) return <FirstSteps />;
  return (
    <>
      <Loaded query={api.useQuery('get', '/v1/venue', {}, SELDOM)}>
        {(venue) => <Settings venue={venue} />}
      </Loaded>
      <Members />
    </>
  );
}

async function loadVenueFile(form: FormData): Promise<string> {
  const body = await (form.get('file') as File).text();
  const answer = await request('/v1/venue', {
    method: 'PATCH',
    body,
    headers: { 'content-type': 'application/json' },
  });
  return ((await answer.json()) as { changed: boolean }).changed
    ? 'The venue is changed.'
    : 'The file changes nothing.';
}

function Settings({ venue }: { venue: Answer<'/v1/venue'> }) {
  const { timeZone, rulebook, ccp, mic, publicCorrections, products, instruments, members } = venue;
  const save = async (form: FormData): Promise<string> => {
    const { changed } = await changeVenue({
      ccp: textOf(form, 'ccp'),
      mic: optionalText(form, 'mic'),
      rulebook: optionalText(form, 'rulebook') as keyof typeof EDITIONS | undefined,
      publicCorrections: form.has('publicCorrections') || (publicCorrections && false),
    });
    return changed ? 'The settings are changed.' : 'The settings were as given already.';
  };
  const tools = (
    <div className="row">
      <LoadTable table="products" />
      <LoadTable table="instruments" />
      <LoadTable table="margins" />
      <CommandButton
        label="Load a venue file"
        title="Load a venue file"
        confirm="Change the venue"
        send={loadVenueFile}
      >
        <Field
          label="File"
          hint="For what a spreadsheet cannot say: schedules, calendars, strategies and dated rulebooks. It replaces what it names."
        >
          <input type="file" name="file" accept=".json" required />
        </Field>
      </CommandButton>
      <Download address="/v1/venue" name="venue.json">
        Save the venue file
      </Download>
      <CommandButton
        label="Change settings"
        title="Change the venue's settings"
        confirm="Save settings"
        send={save}
      >
        {typeof rulebook === 'string' && (
          <Choice label="Rulebook" name="rulebook" values={EDITIONS} initial={rulebook} />
        )}
        <TextField label="Central counterparty" name="ccp" initial={ccp} />
        <TextField optional label="Market identifier code" name="mic" initial={mic} />
        <label className="check">
          <input type="checkbox" name="publicCorrections" defaultChecked={publicCorrections} /> Anyone can
          read annulments and corrections, without names
        </label>
      </CommandButton>
    </div>
  );
  return (
    <Panel title="Settings" tools={tools}>
      <Facts
        facts={{
          'Time zone': timeZone,
          Rulebook:
            typeof rulebook === 'string'
              ? rulebook
              : rulebook.map(({ edition, from }) => (from ? `${edition} from ${from}` : edition)).join(', '),
          'Central counterparty': ccp,
          'Market identifier code': mic,
          Products: <Link page="markets">{figure(products.length)}</Link>,
          Instruments: figure(instruments.length),
          Members: figure(members.length),
        }}
      />
    </Panel>
  );
}

const arrangementOf = ({ clearing, clearedBy }: Pick<Member, 'clearing' | 'clearedBy'>): string =>
  clearing ? ARRANGEMENTS[clearing] : `Cleared by ${clearedBy ?? ''}`;

function clearingIn(form: FormData): Pick<Member, 'clearing' | 'clearedBy'> {
  const clearedBy = optionalText(form, 'clearedBy');
  return clearedBy ? { clearedBy } : { clearing: textOf(form, 'clearing') as Member['clearing'] };
}

function ClearingFields() {
  const [isCleared, setCleared] = useState(false);
  return (
    <>
      <Choice
        label="Clearing"
        name="clearing"
        values={ARRANGEMENTS}
        onChange={(value) => setCleared(value === 'cleared')}
      />
      {isCleared && <NameField kind="member" name="clearedBy" label="Cleared by" />}
    </>
  );
}

function Members() {
  const [{ cursor, member }] = useFilters();
  const add = async (form: FormData): Promise<string> => {
    const id = textOf(form, 'id').trim();
    // The API would replace it without a word.
    const { items } = await answerOf(client.GET('/v1/members', { params: { query: { member: id } } }));
    if (items.length > 0) throw new Error(`${id} is a member already.`);
    await changeVenue({
      members: [{ id, ...optionalTexts(form, 'name', 'lei'), ...clearingIn(form) }],
    });
    return `${id} is a member now.`;
  };
  const tools = (
    <div className="row inline-fields">
      <MemberFilter />
      <LoadTable table="members" />
      <CommandButton label="Add a member" title="Add a member" confirm="Add member" send={add}>
        <TextField label="Id" name="id" />
        <TextField optional label="Name" name="name" />
        <TextField optional label="LEI" name="lei" />
        <ClearingFields />
      </CommandButton>
    </div>
  );
  return (
    <ListPanel
      title="Members"
      tools={tools}
      query={api.useQuery('get', '/v1/members', { params: { query: { member, cursor, order: 'asc' } } })}
      keyOf={({ id }) => id}
      empty="There is no such member yet."
      columns={[
        { title: 'Member', cell: ({ id }) => <MemberLink id={id} /> },
        { title: 'Name', kind: 'wide', cell: ({ name }) => name },
        { title: 'LEI', cell: ({ lei }) => lei },
        { title: 'Clearing', cell: arrangementOf },
        {
          title: 'Steps',
          kind: 'action',
          cell: (one) => (
            <>
              <ChangeName {...one} /> <ChangeClearing member={one.id} />
            </>
          ),
        },
      ]}
    />
  );
}

function ChangeName({ id, name, lei }: Member) {
  const send = async (form: FormData): Promise<string> => {
    // The API replaces a member whole, so its clearing through time goes along.
    const defined = (await answerOf(client.GET('/v1/venue'))).members.filter((one) => one.id === id);
    await changeVenue({ members: defined.map((one) => ({ ...one, ...optionalTexts(form, 'name', 'lei') })) });
    return `The name and LEI of ${id} are saved.`;
  };
  return (
    <CommandButton label="Name and LEI" title={`Name and LEI of ${id}`} confirm="Save member" send={send}>
      <TextField optional label="Name" name="name" initial={name} />
      <TextField optional label="LEI" name="lei" initial={lei} />
    </CommandButton>
  );
}

function ChangeClearing({ member }: { member: string }) {
  const { zone } = useSession();
  const send = async (form: FormData): Promise<string> => {
    const from = momentIn(form, 'from', zone) ?? (await answerOf(client.GET('/v1/clock'))).now;
    await changeVenue({ memberChanges: [{ id: member, from, ...clearingIn(form) }] });
    return `The clearing of ${member} is changed from ${from}.`;
  };
  return (
    <CommandButton
      label="Change clearing"
      title={`Change the clearing of ${member}`}
      confirm="Save change"
      send={send}
    >
      <ClearingHistory member={member} />
      <ClearingFields />
      <Moment optional name="from" label="From" hint="Left empty, from now." />
    </CommandButton>
  );
}

function ClearingHistory({ member }: { member: string }) {
  const periods = api.useQuery('get', '/v1/members/{member}/clearing', {
    params: { path: { member }, query: { order: 'asc' } },
  });
  return (
    <Loaded query={periods}>
      {({ items }) => (
        <Table
          label="Clearing through time"
          rows={items}
          columns={[
            { title: 'From', cell: ({ from }) => (from ? <Time at={from} /> : 'The start') },
            { title: 'Arrangement', kind: 'wide', cell: arrangementOf },
          ]}
        />
      )}
    </Loaded>
  );
}
