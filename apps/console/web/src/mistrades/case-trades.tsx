import { api, withQuery } from '../api/client';
import type { Case } from '../api/types';
import { Link } from '../shell/address';
import { InstrumentLink, MemberLink, TradeLink } from '../shell/links';
import { useMember } from '../shell/session';
import { Download } from '../ui/form';
import { Badge, Loaded, Panel } from '../ui/panel';
import { type Column, Table } from '../ui/table';
import { figure, money, words } from '../ui/text';
import { Time } from '../ui/time';

const TERMS: Column<
  Pick<Case['trades'][number], 'instrument' | 'buyer' | 'seller' | 'quantity' | 'price'>
>[] = [
  { title: 'Instrument', cell: ({ instrument }) => <InstrumentLink id={instrument} /> },
  { title: 'Buyer', cell: ({ buyer }) => <MemberLink id={buyer}>{buyer ?? '–'}</MemberLink> },
  { title: 'Seller', cell: ({ seller }) => <MemberLink id={seller}>{seller ?? '–'}</MemberLink> },
  { title: 'Quantity', figure: ({ quantity }) => quantity },
  { title: 'Price', figure: ({ price }) => price },
];

export function CaseTrades({ mistrade: { trades, choices } }: { mistrade: Case }) {
  const remedyOf = ({
    remedy,
    standsBecause,
    benefitingMember,
    correctedPrice,
  }: Case['trades'][number]): string => {
    const chosen = choices.find(({ member }) => member === benefitingMember);
    const correction = `correction to ${figure(correctedPrice)}`;
    if (remedy === 'stands') return `Stands: ${words(standsBecause ?? '').toLowerCase()}`;
    if (remedy === 'correct') return `Price ${correction}`;
    if (remedy !== 'choice') return remedy === 'annul' ? 'Annulment' : 'Takeover';
    if (!chosen?.remedy) return `Choice of annulment or ${correction}`;
    return chosen.bySilence
      ? 'Annulment by silence'
      : `Chose ${chosen.remedy === 'annul' ? 'annulment' : correction}`;
  };
  return (
    <Panel title="Trades">
      <Table
        label="Trades of the case"
        rows={trades}
        columns={[
          { title: 'Traded', cell: ({ at }) => <Time at={at} /> },
          {
            title: 'Trade',
            cell: ({ tradeId, role, buyer, seller }) => (
              <>
                {(buyer ?? seller) ? <TradeLink id={tradeId} /> : tradeId}{' '}
                {role !== 'named' && <Badge value={role} />}
              </>
            ),
          },
          ...TERMS,
          { title: 'Reference', figure: ({ assessment }) => assessment.referencePrice },
          { title: 'Range', figure: ({ assessment }) => assessment.range },
          { title: 'Method', cell: ({ assessment }) => words(assessment.method) },
          {
            title: 'Loss',
            kind: 'figure',
            cell: ({ loss, currency }) => (loss ? money({ amount: loss, currency }) : '–'),
          },
          { title: 'Remedy', cell: remedyOf },
        ]}
      />
    </Panel>
  );
}

export function Preview({ preview: { bookings, handlingFee } }: { preview: Case['preview'] }) {
  return (
    <>
      <Table
        label="Preview of bookings"
        rows={bookings}
        empty="Nothing would be booked."
        columns={[
          {
            title: 'Booking',
            cell: ({ kind, onlyIfChosen }) => (
              <>
                <Badge value={kind} /> {onlyIfChosen && <span className="quiet">if chosen</span>}
              </>
            ),
          },
          { title: 'For trade', cell: ({ originalTradeId }) => <TradeLink id={originalTradeId} /> },
          ...TERMS,
          {
            title: 'Fees',
            kind: 'prose',
            cell: ({ fees }) => fees.map((fee) => `${fee.member} ${money(fee)}`).join(' · '),
          },
        ]}
      />
      {handlingFee && (
        <p className="footnote">
          Handling fee: {handlingFee.member} pays {money(handlingFee)}.
        </p>
      )}
    </>
  );
}

export function Booked({ mistrade: { caseId, trades } }: { mistrade: Case }) {
  const member = useMember();
  // An applicant that took a leg over was no party to the trade that it came from.
  const readable = new Set(
    trades.filter(({ buyer, seller }) => buyer ?? seller).map(({ tradeId }) => tradeId),
  );
  const booked = api.useQuery('get', '/v1/trades', {
    params: { query: { caseId, order: 'asc', limit: 1000 } },
  });
  // The last of a clearing chain is the central counterparty.
  const confirmed = (booked.data?.items ?? [])
    .flatMap(({ buy, sell }) => [buy, sell])
    .flatMap((party) => (party ? [party.member, ...(member ? [] : party.clearingChain.slice(0, -1))] : []))
    .filter((name) => name === (member ?? name));
  const tools = (
    <div className="row">
      {member && <Link page="statement">Your statement</Link>}
      {!member && confirmed.length > 0 && <span className="quiet">Confirmation for</span>}
      {[...new Set(confirmed)].sort().map((name) => (
        <Download
          key={name}
          address={withQuery(`/v1/mistrades/${encodeURIComponent(caseId)}/confirmation`, {
            member: name,
            format: 'html',
          })}
          name={`confirmation-${caseId}-${name}.html`}
        >
          {member ? 'Confirmation' : name}
        </Download>
      ))}
    </div>
  );
  return (
    <Panel title="Booked" tools={tools}>
      <Loaded query={booked}>
        {({ items, next }) => (
          <>
            <Table
              label="Booked trades"
              rows={items.map((trade) => ({
                ...trade,
                buyer: trade.buy?.member,
                seller: trade.sell?.member,
              }))}
              empty="Nothing has been booked yet."
              columns={[
                { title: 'Time', cell: ({ at }) => <Time at={at} /> },
                { title: 'Booking', cell: ({ kind }) => <Badge value={kind} /> },
                { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
                ...TERMS,
                {
                  title: 'For trade',
                  cell: ({ originalTradeId: id = '' }) => (readable.has(id) ? <TradeLink id={id} /> : id),
                },
              ]}
            />
            {next && (
              <p className="footnote">
                These are the first.{' '}
                <Link page="trades" search={{ caseId }}>
                  All bookings of the case
                </Link>
              </p>
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}
