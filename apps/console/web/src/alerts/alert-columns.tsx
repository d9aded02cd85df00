import type { Alert } from '../api/types';
import { AlertLink, MemberLinks } from '../shell/links';
import { Badge } from '../ui/panel';
import type { Column } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';

export const WAITING: Alert['status'][] = ['open', 'escalated'];
export const SEVERITIES: Alert['severity'][] = ['high', 'medium', 'low'];

export const ALERT_COLUMNS: Column<Alert>[] = [
  { title: 'Severity', cell: ({ severity }) => <Badge value={severity} /> },
  { title: 'Score', figure: ({ score }) => score },
  { title: 'Raised', cell: ({ raisedAt }) => <Time at={raisedAt} /> },
  {
    title: 'Rule',
    cell: ({ alertId, rule }) => <AlertLink id={alertId}>{words(rule)}</AlertLink>,
  },
  {
    title: 'Product',
    cell: ({ product }) => (
      <span className="short" title={product}>
        {product}
      </span>
    ),
  },
  {
    title: 'Members',
    cell: ({ members }) => (
      <span className="short" title={members.join(', ')}>
        <MemberLinks ids={members} />
      </span>
    ),
  },
  { title: 'What happened', kind: 'wide', cell: ({ summary }) => <span title={summary}>{summary}</span> },
];
