import type { Instant } from '#lib/values';
import type { Item, Suspect } from '../api/types';
import { Link } from '../shell/address';
import { CaseLink, InstrumentLink, MemberLink, ProductLink, TradeLink } from '../shell/links';
import { useMember, useNow } from '../shell/session';
import { Badge } from '../ui/panel';
import { Table } from '../ui/table';
import { money, words } from '../ui/text';
import { Countdown, Time } from '../ui/time';
import { StartCase } from './applications';
import { InCase, useTradesInCases } from './trades-in-cases';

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
  const inCases = useTradesInCases(suspects);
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
        !member && { title: 'Who lost', cell: (suspect) => <MemberLink id={suspect.member} /> },
        { title: 'Side', cell: ({ side }) => words(side) },
        { title: 'Quantity', figure: ({ quantity }) => quantity },
        { title: 'Price', figure: ({ price }) => price },
        { title: 'Reference', figure: ({ referencePrice }) => referencePrice },
        { title: 'Range', figure: ({ range }) => range },
        { title: 'Loss', kind: 'figure', cell: ({ loss, currency }) => money({ amount: loss, currency }) },
        {
          title: 'Left to apply',
          cell: (suspect) =>
            inCases.has(suspect.tradeId) ? (
              <InCase {...inCases.get(suspect.tradeId)} />
            ) : (
              <ApplicationClock suspect={suspect} />
            ),
        },
        {
          title: 'Action',
          kind: 'action',
          cell: ({ status, tradeId }) =>
            status === 'suspected' && !inCases.has(tradeId) && <StartCase tradeId={tradeId} />,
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
        { title: 'Product', cell: ({ product }) => <ProductLink id={product} /> },
        {
          title: 'Applicant',
          cell: ({ exOfficio, applicant }) =>
            exOfficio ? (
              'Ex officio'
            ) : (
              <MemberLink id={applicant}>{applicant ?? 'The other side'}</MemberLink>
            ),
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

export function TakeoversTable({ takeovers }: { takeovers: Item<'/v1/takeovers'>[] }) {
  const member = useMember();
  return (
    <Table
      label="Takeovers"
      rows={takeovers}
      columns={[
        { title: 'Case', cell: ({ caseId }) => <CaseLink id={caseId} /> },
        !member && { title: "Spread's owner", cell: (takeover) => <MemberLink id={takeover.member} /> },
        { title: 'Other leg', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
        { title: 'Instrument', cell: ({ instrument }) => <InstrumentLink id={instrument} /> },
        { title: 'Quantity', figure: ({ quantity }) => quantity },
        { title: 'Price', figure: ({ price }) => price },
        {
          title: 'Left to ask for a takeover',
          kind: 'wide',
          cell: ({ until }) => <Countdown until={until} />,
        },
      ]}
    />
  );
}
