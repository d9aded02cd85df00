import type { Instant } from '#lib/values';
import type { Item, Suspect } from '../api/types';
import { CaseLink, Link, TradeLink } from '../shell/address';
import { useMember, useNow } from '../shell/session';
import { Badge } from '../ui/panel';
import { Table } from '../ui/table';
import { money, words } from '../ui/text';
import { Countdown, Time } from '../ui/time';
import { StartCase } from './applications';

export const lastDeadline = ({ applyBy, lateApplicationBy }: Suspect): Instant =>
  lateApplicationBy ?? applyBy;

function ApplicationClock({ suspect }: { suspect: Suspect }) {
  const now = useNow();
  if (suspect.status !== 'suspected') return <Badge value={suspect.status} />;
  const isLate = suspect.applyBy < now && now <= lastDeadline(suspect);
  return isLate ? (
    <>
      <Countdown until={lastDeadline(suspect)} /> <span className="badge warn">Late</span>
    </>
  ) : (
    <Countdown until={suspect.applyBy} />
  );
}

export function SuspectsTable({ suspects, empty }: { suspects: Suspect[]; empty: string }) {
  const member = useMember();
  return (
    <Table
      label="Suspected mistrades"
      rows={suspects}
      keyOf={({ tradeId }) => tradeId}
      empty={empty}
      columns={[
        { title: 'Traded', cell: ({ tradedAt }) => <Time at={tradedAt} /> },
        { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
        {
          title: 'Instrument',
          cell: ({ instrument }) => (
            <Link page="mistrades" search={{ instrument }}>
              {instrument}
            </Link>
          ),
        },
        !member && { title: 'Who lost', cell: (suspect) => suspect.member },
        { title: 'Side', cell: ({ side }) => words(side) },
        { title: 'Quantity', figure: ({ quantity }) => quantity },
        { title: 'Price', figure: ({ price }) => price },
        { title: 'Reference', figure: ({ referencePrice }) => referencePrice },
        { title: 'Range', figure: ({ range }) => range },
        { title: 'Loss', kind: 'figure', cell: ({ loss, currency }) => money({ amount: loss, currency }) },
        { title: 'Left to apply', cell: (suspect) => <ApplicationClock suspect={suspect} /> },
        {
          title: 'Action',
          kind: 'action',
          cell: ({ status, tradeId }) => status === 'suspected' && <StartCase tradeId={tradeId} />,
        },
      ]}
    />
  );
}

export function Outcome({ outcome, reason }: { outcome?: string; reason?: string }) {
  return (
    outcome && (
      <>
        <Badge value={outcome} /> {reason && words(reason)}
      </>
    )
  );
}

export function CasesTable({ cases, empty }: { cases: Item<'/v1/mistrades'>[]; empty: string }) {
  return (
    <Table
      label="Cases"
      rows={cases}
      keyOf={({ caseId }) => caseId}
      empty={empty}
      columns={[
        { title: 'Opened', cell: ({ openedAt }) => <Time at={openedAt} /> },
        { title: 'Case', cell: ({ caseId }) => <CaseLink id={caseId} /> },
        { title: 'Product', cell: ({ product }) => product },
        {
          title: 'Applicant',
          cell: ({ exOfficio, applicant }) => (exOfficio ? 'Ex officio' : (applicant ?? 'The other side')),
        },
        { title: 'Status', cell: ({ status }) => <Badge value={status} /> },
        {
          title: 'Standing',
          kind: 'prose',
          cell: ({ status, recommendation, outcome, rejectedFor, choosing, choiceUntil }) => {
            if (status === 'open')
              return (
                <>
                  <span className="quiet">Recommended</span> <Outcome {...recommendation} />
                </>
              );
            if (status === 'withdrawn') return '–';
            if (status === 'closed' || !choiceUntil)
              return <Outcome outcome={outcome} reason={rejectedFor} />;
            return (
              <>
                <Countdown until={choiceUntil} /> for {choosing.join(', ') || 'the other side'} to choose
              </>
            );
          },
        },
      ]}
    />
  );
}
