import { keepPreviousData } from '@tanstack/react-query';
import { api } from '../api/client';
import { CaseLink } from '../shell/links';
import { Badge } from '../ui/panel';

/** By trade id, those of the trades that an open case holds or a case has adjusted. */
export function useTradesInCases(trades: readonly { tradeId: string }[]) {
  const tradeIds = trades.map(({ tradeId }) => tradeId);
  const { data } = api.useQuery(
    'post',
    '/v1/mistrades/of-trades',
    { body: { tradeIds } },
    { enabled: tradeIds.length > 0, placeholderData: keepPreviousData },
  );
  return new Map(data?.items.map((one) => [one.tradeId, one]));
}

export const InCase = ({ state = '', caseId }: { state?: string; caseId?: string }) => (
  <>
    <Badge value={state} /> <CaseLink id={caseId} />
  </>
);
