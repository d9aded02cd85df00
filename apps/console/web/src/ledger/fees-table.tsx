import type { Item } from '../api/types';
import { CaseLink, InstrumentLink, MemberLink, TradeLink } from '../shell/links';
import { Table } from '../ui/table';
import { money, words } from '../ui/text';
import { Time } from '../ui/time';

export const FeesTable = ({ fees, empty }: { fees: Item<'/v1/fees'>[]; empty: string }) => (
  <Table
    label="Fees"
    rows={fees}
    keyOf={({ eventId }) => eventId}
    empty={empty}
    columns={[
      { title: 'Time', cell: ({ at }) => <Time at={at} /> },
      { title: 'Member', cell: ({ member }) => <MemberLink id={member} /> },
      { title: 'Fee', cell: ({ kind }) => words(kind) },
      { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
      { title: 'Case', cell: ({ caseId }) => <CaseLink id={caseId} /> },
      { title: 'Instrument', cell: ({ instrument }) => <InstrumentLink id={instrument} /> },
      { title: 'Quantity', figure: ({ quantity }) => quantity },
      { title: 'Per contract', figure: ({ feePerContract }) => feePerContract },
      { title: 'Amount', kind: 'figure', cell: money },
    ]}
  />
);
