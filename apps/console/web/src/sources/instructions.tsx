import { api } from '../api/client';
import { useFilters } from '../shell/address';
import { CaseLink, TradeLink } from '../shell/links';
import { ListPanel } from '../ui/list-panel';
import { Badge } from '../ui/panel';
import { figure } from '../ui/text';
import { Time } from '../ui/time';

const FOLLOWED = {
  open: 'The venue has not yet said so.',
  confirmed: '',
  differs: 'The venue did something else.',
};

/** Of one case, it shows only if there is any. */
export function Instructions({ caseId }: { caseId?: string }) {
  const [{ source, instructions }] = useFilters();
  const asked = api.useQuery('get', '/v1/venue-instructions', {
    params: { query: { source, caseId, cursor: instructions, limit: 15 } },
  });
  if (caseId !== undefined && !asked.error && !asked.data?.items.length) return null;
  return (
    <ListPanel
      title={
        caseId === undefined ? 'What cases ask of other venues' : 'What the case asks of the other venue'
      }
      cursor="instructions"
      query={asked}
      empty="No case has adjusted another engine's trade."
      columns={[
        { title: 'Decided', cell: ({ at }) => <Time at={at} /> },
        caseId === undefined && { title: 'Case', cell: (one) => <CaseLink id={one.caseId} /> },
        { title: 'Source', cell: (one) => one.source },
        {
          title: 'Trade',
          cell: ({ tradeId, sourceTradeId = tradeId }) => <TradeLink id={tradeId}>{sourceTradeId}</TradeLink>,
        },
        {
          title: 'Asked',
          cell: ({ remedy, price }) =>
            remedy === 'annul' ? 'Annul it' : `Correct its price to ${figure(price)}`,
        },
        {
          title: 'Followed',
          kind: 'wide',
          cell: ({ status }) => (
            <>
              <Badge value={status} /> {FOLLOWED[status]}
            </>
          ),
        },
      ]}
    />
  );
}
