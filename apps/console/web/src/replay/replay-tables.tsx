import type { Replay } from '../api/types';
import { useFilters } from '../shell/address';
import { knownTrader, MemberLink, OrderLink, TradeLink } from '../shell/links';
import { Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure, words } from '../ui/text';
import { Time } from '../ui/time';
import type { Party, Stay } from './scene';

const MOST_STEPS = 200;

type Step = Pick<Stay, 'side' | 'price' | 'quantity'> &
  Partial<
    Pick<Stay, 'member' | 'trader' | 'orderId'> & Pick<Party['fills'][number], 'tradeId' | 'counterparty'>
  > & {
    at: string;
    what: string;
  };

function stepsOf({ stays, fills }: Party): Step[] {
  const latest = new Map<string, Stay>();
  const entries = stays.flatMap((stay): Step[] => {
    const key = JSON.stringify([stay.member, stay.orderId, stay.side]);
    const isChanged = latest.get(key)?.end === 'changed';
    latest.set(key, stay);
    return stay.start === 'entered' || isChanged
      ? [{ ...stay, at: stay.from, what: isChanged ? 'Changed' : 'Entered' }]
      : [];
  });
  const ends = stays.flatMap((stay): Step[] =>
    stay.end === 'cancelled' && stay.until
      ? [{ ...stay, at: stay.until, what: stay.reason === 'member' ? 'Cancelled' : words(stay.reason ?? '') }]
      : [],
  );
  const whose = new Map(stays.map(({ orderId, member, trader }) => [orderId, { member, trader }]));
  const filled = fills.map((fill) => ({ ...whose.get(fill.orderId ?? ''), ...fill, what: 'Filled' }));
  return [...entries, ...filled, ...ends].sort(
    (one, other) => Number(one.at > other.at) - Number(one.at < other.at),
  );
}

export function PartySteps({ party, name }: { party?: Party; name?: string }) {
  const steps = party ? stepsOf(party) : [];
  return (
    <Panel title={name ? `What ${name} did` : 'What one party did'}>
      <div className="medium">
        <Table
          label="Steps"
          rows={steps.slice(0, MOST_STEPS)}
          empty={
            party
              ? 'Nothing, in this span.'
              : 'Choose a member, a trader or an owner to see its orders in the picture.'
          }
          columns={[
            { title: 'Time', cell: ({ at }) => <Time at={at} millis /> },
            { title: 'Step', cell: ({ what }) => what },
            { title: 'Side', cell: ({ side }) => words(side) },
            { title: 'Quantity', figure: ({ quantity }) => quantity },
            { title: 'Price', figure: ({ price }) => price },
            {
              title: 'Order',
              cell: ({ orderId, member, at }) => <OrderLink id={orderId} member={member} at={at} />,
            },
            { title: 'Trader', cell: ({ trader }) => knownTrader(trader) },
            { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
            { title: 'With', cell: ({ counterparty }) => <MemberLink id={counterparty} /> },
          ]}
        />
      </div>
      {steps.length > MOST_STEPS && (
        <p className="footnote">
          The first {MOST_STEPS} of {figure(steps.length)} steps. Zoom in for the others.
        </p>
      )}
    </Panel>
  );
}

export function ActiveMembers({ members }: { members: Replay['members'] }) {
  const [{ member: drawn }, change] = useFilters();
  return (
    <Panel title="Most active in this span">
      <div className="medium">
        <Table
          label="Most active members"
          rows={members}
          empty="No known member did anything."
          rowProps={({ member }) => ({ 'aria-current': member === drawn || undefined })}
          columns={[
            { title: 'Member', kind: 'wide', cell: ({ member }) => <MemberLink id={member} /> },
            { title: 'Orders', figure: ({ orders }) => orders },
            { title: 'Cancelled', figure: ({ cancelledVolume }) => cancelledVolume },
            { title: 'Traded', figure: ({ tradedVolume }) => tradedVolume },
            {
              title: 'Draw',
              kind: 'action',
              cell: ({ member }) => (
                <button
                  aria-label={`Draw ${member}`}
                  onClick={() => change({ member, trader: undefined, owner: undefined })}
                >
                  Draw
                </button>
              ),
            },
          ]}
        />
      </div>
    </Panel>
  );
}
