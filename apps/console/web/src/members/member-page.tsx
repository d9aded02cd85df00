import { api, SELDOM } from '../api/client';
import type { Profile } from '../api/types';
import { Link, useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { useSession } from '../shell/session';
import { TextFilter } from '../ui/filters';
import { Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure, words } from '../ui/text';
import { ActiveDays, Comparisons } from './comparisons';
import { Counterparties } from './counterparties';
import { MemberLists } from './member-lists';

const NAMES_SHOWN = 10;

export function MemberPage() {
  const [{ id: member = '', firstDay, lastDay }] = useFilters();
  const profile = api.useQuery(
    'get',
    '/v1/members/{member}/profile',
    { params: { path: { member }, query: { firstDay, lastDay } } },
    { ...SELDOM, staleTime: 0 },
  );
  const shown = profile.data;
  return (
    <>
      <div className="filters" role="search">
        <TextFilter name="firstDay" label="First day" type="date" initial={shown?.firstDay} />
        <TextFilter name="lastDay" label="Last day" type="date" initial={shown?.lastDay} />
        <span className="gap" />
        <span className="row loose">
          <Link page="order-records" search={{ member, firstDay: shown?.firstDay, lastDay: shown?.lastDay }}>
            Its order records
          </Link>
          <Link page="ratios" search={{ member }}>
            Its order-to-trade ratios
          </Link>
        </span>
      </div>
      <Loaded query={profile}>{(loaded) => <Portrait profile={loaded} />}</Loaded>
    </>
  );
}

function Portrait({ profile }: { profile: Profile }) {
  const { member, totals, firstDay, lastDay, traders, owners } = profile;
  const named = (ids: string[], page: string, field: string) =>
    ids.length > 0 && (
      <span className="row names">
        {ids.slice(0, NAMES_SHOWN).map((id) => (
          <Link key={id} page={page} search={{ member: member.id, [field]: id }}>
            {id}
          </Link>
        ))}
        {ids.length > NAMES_SHOWN && <span>and more</span>}
      </span>
    );
  return (
    <>
      <Panel
        title={`${member.name ?? member.id}, ${firstDay === lastDay ? `on ${lastDay}` : `from ${firstDay} to ${lastDay}`}`}
      >
        <Facts
          facts={{
            LEI: member.lei,
            Clearing: member.clearing && words(member.clearing),
            'Cleared by': member.clearedBy && <MemberLink id={member.clearedBy} />,
            Membership: !member.listed && 'Only a source names it',
            Orders: figure(totals.orders),
            Cancellations: figure(totals.cancellations),
            Trades: figure(totals.trades),
            Contracts: figure(totals.volume),
            Traders: named(traders, 'orders', 'trader'),
            'Beneficial owners': named(owners, 'trades', 'owner'),
          }}
        />
      </Panel>
      <div className="columns">
        <div className="stack">
          <Comparisons comparisons={profile.comparisons} />
          <ActiveDays profile={profile} />
          <Instruments profile={profile} />
        </div>
        <Counterparties member={member.id} counterparties={profile.counterparties} />
      </div>
      <MemberLists member={member.id} />
    </>
  );
}

const Instruments = ({ profile: { instruments, member } }: { profile: Profile }) => (
  <Panel title="Instruments, each with its replay">
    <div className="low">
      <Table
        label="Instruments"
        rows={instruments}
        empty="It did nothing in this period."
        columns={[
          {
            title: 'Instrument',
            kind: 'wide',
            cell: ({ instrument, lastAt }) => (
              <ReplayOfDay instrument={instrument} member={member.id} at={lastAt} />
            ),
          },
          { title: 'Orders', figure: ({ orders }) => orders },
          { title: 'Cancellations', figure: ({ cancellations }) => cancellations },
          { title: 'Trades', figure: ({ trades }) => trades },
          { title: 'Contracts', figure: ({ volume }) => volume },
        ]}
      />
    </div>
  </Panel>
);

function ReplayOfDay({ instrument, member, at }: { instrument: string; member: string; at: string }) {
  const { zone } = useSession();
  return (
    <Link page="replay" search={{ instrument, member, day: zone.dayOf(at) }}>
      {instrument}
    </Link>
  );
}
