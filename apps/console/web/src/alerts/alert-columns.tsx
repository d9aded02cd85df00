import type { Alert } from '../api/types';
import { AlertLink, MemberLinks } from '../shell/links';
import { Badge } from '../ui/panel';
import type { Column } from '../ui/table';
import { words } from '../ui/text';
import { Sentence, Time } from '../ui/time';
import { withPlainChances } from '../ui/wording';

export const WAITING: Alert['status'][] = ['open', 'escalated'];
export const SEVERITIES: Alert['severity'][] = ['high', 'medium', 'low'];

export const ALERT_COLUMNS: Column<Alert>[] = [
  {
    title: 'Alert',
    cell: ({ alertId }) => (
      <span className="short" title={alertId}>
        <AlertLink id={alertId} />
      </span>
    ),
  },
  { title: 'Score', cell: ({ severity, score }) => <Badge value={severity}>{score}</Badge> },
  { title: 'Raised', cell: ({ raisedAt }) => <Time at={raisedAt} /> },
  {
    title: 'Rule',
    cell: ({ rule }) => words(rule),
  },
  {
    title: 'Product',
    cell: ({ product, products = [product] }) => (
      <span className="short" title={products.join(', ')}>
        {products.join(', ')}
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
  {
    title: 'What happened',
    kind: 'wide',
    cell: ({ summary }) => (
      <span title={withPlainChances(summary)}>
        <Sentence text={summary} />
      </span>
    ),
  },
];
