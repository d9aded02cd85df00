import { useQuery } from '@tanstack/react-query';
import { answerOf, client, SELDOM } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { TextFilter } from '../ui/filters';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure } from '../ui/text';

type Tally = Item<'/v1/order-to-trade-ratios'>;

const [ROWS_PER_PAGE, MOST_PAGES] = [1000, 10];
const MEASURES = ['orders', 'changes', 'cancellations', 'trades'] as const;

const read = (query: { firstDay?: string; lastDay?: string; cursor?: string; limit: number }) =>
  answerOf(client.GET('/v1/order-to-trade-ratios', { params: { query } }));

/** Each member's tallies in each instrument, by default on the latest day. */
async function talliesOf(chosen?: string): Promise<{ day?: string; tallies: Tally[]; isCut: boolean }> {
  const day = chosen ?? (await read({ limit: 1 })).items[0]?.day;
  const tallies: Tally[] = [];
  let cursor: string | undefined;
  for (let pages = 0; day && pages < MOST_PAGES && (cursor || pages === 0); pages++) {
    const { items, next } = await read({ firstDay: day, lastDay: day, cursor, limit: ROWS_PER_PAGE });
    tallies.push(...items);
    cursor = next ?? undefined;
  }
  return { day, tallies, isCut: cursor !== undefined };
}

function byMember(tallies: Tally[]) {
  const members = [...Map.groupBy(tallies, ({ member }) => member)].map(([member, own]) => {
    const [orders = 0, changes, cancellations, trades = 0] = MEASURES.map((measure) =>
      own.reduce((sum, tally) => sum + tally[measure], 0),
    );
    return { member, instruments: own.length, orders, changes, cancellations, trades };
  });
  return members.sort((one, other) => other.trades - one.trades || other.orders - one.orders);
}

/** It also has those whom only a source or a file names. */
export function LatestActivity() {
  const [{ day }] = useFilters();
  const latest = useQuery({ queryKey: ['active members', day], queryFn: () => talliesOf(day), ...SELDOM });
  return (
    <Panel
      title="Active on one day, most trades first"
      tools={
        <div className="row inline-fields">
          <TextFilter name="day" label="Day" type="date" initial={latest.data?.day} />
        </div>
      }
    >
      <Loaded query={latest}>
        {({ tallies, isCut }) => (
          <>
            <Table
              label="Active members"
              rows={byMember(tallies)}
              empty="No member was active."
              columns={[
                { title: 'Member', kind: 'wide', cell: ({ member }) => <MemberLink id={member} /> },
                { title: 'Instruments', figure: ({ instruments }) => instruments },
                { title: 'Orders', figure: ({ orders }) => orders },
                { title: 'Changes', figure: ({ changes }) => changes },
                { title: 'Cancellations', figure: ({ cancellations }) => cancellations },
                { title: 'Trades', figure: ({ trades }) => trades },
              ]}
            />
            {isCut && (
              <p className="footnote alarming">
                These count only {figure(tallies.length)} pairs of a member and an instrument. The day has
                more.
              </p>
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}
