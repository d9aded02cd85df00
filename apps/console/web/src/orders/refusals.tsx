import { api } from '../api/client';
import { useFilters } from '../shell/address';
import { MemberLink, ProductLink } from '../shell/links';
import { usePeriod } from '../ui/filters';
import { ListPanel } from '../ui/list-panel';
import { words } from '../ui/text';
import { Sentence, Time } from '../ui/time';

/** Orders or applications that the rules refused. */
export function Refusals({ of }: { of: 'orders' | 'applications' }) {
  const [{ member, product, refused }] = useFilters();
  return (
    <ListPanel
      title={`Refused ${of}`}
      cursor="refused"
      query={api.useQuery('get', `/v1/refused-${of}`, {
        params: { query: { member, product, ...usePeriod(), cursor: refused, limit: 10 } },
      })}
      empty="None has been refused."
      columns={[
        { title: 'Time', cell: ({ at }) => <Time at={at} millis /> },
        { title: 'Member', cell: (refusal) => <MemberLink id={refusal.member} /> },
        { title: 'Product', cell: (refusal) => <ProductLink id={refusal.product} /> },
        { title: 'Tried', cell: ({ command }) => words(command.type) },
        { title: 'Why not', kind: 'prose', cell: ({ message }) => <Sentence text={message} /> },
      ]}
    />
  );
}
