import { api, withQuery } from '../api/client';
import { useIsNowhere, useNames } from '../api/names';
import { useFilters } from '../shell/address';
import { useMember, useSession, useToday } from '../shell/session';
import { MemberFilter, TextFilter } from '../ui/filters';
import { Download } from '../ui/form';
import { isUnknown } from '../ui/name-field';
import { Facts, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { money, words } from '../ui/text';
import { periodOf } from '../ui/time';
import { FeesTable } from './fees-table';

export function StatementPage() {
  const today = useToday();
  const { zone } = useSession();
  const own = useMember();
  const members = useNames('member');
  const [{ member = own ?? members?.all[0], firstDay = `${today.slice(0, 8)}01`, lastDay = today }] =
    useFilters();
  const isNowhere = useIsNowhere('member', member ?? '', isUnknown(member ?? '', members));
  const address = withQuery(`/v1/statements/${encodeURIComponent(member ?? '')}`, {
    firstDay,
    lastDay,
    format: 'csv',
  });
  return (
    <>
      <div className="filters" role="search">
        <MemberFilter initial={member} />
        <TextFilter name="firstDay" label="First day" type="date" initial={firstDay} />
        <TextFilter name="lastDay" label="Last day" type="date" initial={lastDay} />
        <span className="gap" />
        {member && !isNowhere && (
          <>
            <Download address={address} name={`statement-${member}-${firstDay}-${lastDay}.csv`}>
              CSV by day
            </Download>
            <Download
              address={withQuery('/v1/fees', {
                member,
                ...periodOf(zone, firstDay, lastDay),
                order: 'asc',
                format: 'csv',
              })}
              name={`fees-${member}-${firstDay}-${lastDay}.csv`}
            >
              CSV of each fee
            </Download>
          </>
        )}
      </div>
      {member ? (
        !isNowhere && <Statement member={member} firstDay={firstDay} lastDay={lastDay} />
      ) : (
        <p className="state panel">Name a member.</p>
      )}
    </>
  );
}

function Statement({ member, firstDay, lastDay }: { member: string; firstDay: string; lastDay: string }) {
  const statement = api.useQuery('get', '/v1/statements/{member}', {
    params: { path: { member }, query: { firstDay, lastDay } },
  });
  return (
    <Loaded query={statement}>
      {({ currencies }) => (
        <>
          {currencies.length === 0 && (
            <p className="state panel">
              No fee has been booked for {member} up to {lastDay}.
            </p>
          )}
          {currencies.map(({ currency, openingBalance, lines, total, closingBalance }) => (
            <Panel key={currency} title={`${member} in ${currency}`}>
              <Facts
                facts={{
                  'Opening balance': money({ currency, amount: openingBalance }),
                  'Fees of the period': money({ currency, amount: total }),
                  'Closing balance, owed': <strong>{money({ currency, amount: closingBalance })}</strong>,
                }}
              />
              <Table
                label={`Statement in ${currency}`}
                rows={lines}
                empty="No fees in this period."
                columns={[
                  { title: 'Trading day', cell: ({ tradingDay }) => tradingDay },
                  { title: 'Fee', kind: 'wide', cell: ({ kind }) => words(kind) },
                  { title: 'Amount', figure: ({ amount }) => amount },
                  { title: 'Balance', figure: ({ balance }) => balance },
                ]}
              />
            </Panel>
          ))}
          {currencies.length > 0 && <ItemisedFees member={member} firstDay={firstDay} lastDay={lastDay} />}
        </>
      )}
    </Loaded>
  );
}

function ItemisedFees({ member, firstDay, lastDay }: { member: string; firstDay: string; lastDay: string }) {
  const { zone } = useSession();
  const [{ cursor }] = useFilters();
  const fees = api.useQuery('get', '/v1/fees', {
    params: { query: { member, ...periodOf(zone, firstDay, lastDay), cursor, limit: 50 } },
  });
  return (
    <Panel title="Each fee, newest first">
      <Loaded query={fees}>
        {({ items, next }) => (
          <>
            <FeesTable fees={items} empty="No fees in this period." />
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
