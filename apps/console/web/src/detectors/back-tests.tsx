import { useMutation } from '@tanstack/react-query';
import { useEffect } from 'react';
import { SEVERITIES } from '../alerts/alert-columns';
import { api, client } from '../api/client';
import type { Answer, Item } from '../api/types';
import { useFilters } from '../shell/address';
import { AlertLink } from '../shell/links';
import { useRole } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Failure } from '../ui/failure';
import { Reason, textsOf } from '../ui/form';
import { Badge, Bar, Facts, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { figure, words } from '../ui/text';
import { Sentence, Time } from '../ui/time';
import { changesText } from './scope';

type Result = NonNullable<Answer<'/v1/back-tests/{backTestId}'>['result']>;

const trialText = ({ parameters, product }: Item<'/v1/back-tests'>['request']): string =>
  Object.entries(parameters)
    .map(
      ([detector, values]) => `${words(detector)} in ${product ?? 'every product'}: ${changesText(values)}`,
    )
    .join('; ');

export function BackTestResult({ backTestId }: { backTestId: string }) {
  const params = { path: { backTestId } };
  // It shows at the top of the page, and is chosen at the bottom.
  useEffect(() => {
    scrollTo(0, 0);
  }, [backTestId]);
  const isSupervisor = useRole('supervisor');
  const test = api.useQuery('get', '/v1/back-tests/{backTestId}', { params });
  const cancel = useMutation({
    mutationFn: () => client.POST('/v1/back-tests/{backTestId}/cancel', { params }),
  });
  return (
    <Panel
      title="Result of the back-test"
      tools={
        test.data?.status === 'running' ? (
          <button onClick={() => cancel.mutate()}>Stop</button>
        ) : (
          test.data?.status === 'done' && isSupervisor && <Adopt {...test.data} />
        )
      }
    >
      <Failure error={cancel.error} />
      <Loaded query={test}>
        {({ status, percent, events, failure, request, result }) => (
          <>
            <Facts
              facts={{
                Trial: trialText(request),
                State:
                  status === 'running' ? (
                    <Bar value={percent} of={100} label="Progress" />
                  ) : (
                    <Badge value={status} />
                  ),
                'Events examined': figure(events),
                ...(result && {
                  ...Object.fromEntries(
                    SEVERITIES.map((level) => [
                      `${words(level)} alerts`,
                      `${figure(result.baseline[level])} → ${figure(result.trial[level])}`,
                    ]),
                  ),
                  Gained: figure(result.gained.count),
                  Lost: figure(result.lost.count),
                  Changed: figure(result.changed.count),
                }),
              }}
            />
            {failure && <p className="callout bad">{failure}</p>}
            {result?.failures?.map((sentence) => (
              <p key={sentence} className="callout bad">
                {sentence}
              </p>
            ))}
            {result && <Differences result={result} />}
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function Adopt({ backTestId, request }: Item<'/v1/back-tests'>) {
  const send = async (form: FormData): Promise<string> => {
    await client.POST('/v1/back-tests/{backTestId}/adoption', {
      params: { path: { backTestId } },
      body: textsOf(form, 'reason'),
    });
    return "The back-test's values are in force.";
  };
  return (
    <CommandButton
      label="Put these values in force"
      title="Put a back-test's values in force"
      confirm="Save version"
      send={send}
    >
      <p>{trialText(request)}.</p>
      {!request.product && <p>Groups and products give up their own values for these parameters.</p>}
      <Reason />
    </CommandButton>
  );
}

function Differences({ result }: { result: Result }) {
  const kinds = ['gained', 'lost', 'changed'] as const;
  const rows = kinds.flatMap((kind) =>
    result[kind].items.map((alert) => ({
      ...alert,
      kind,
      before: 'before' in alert ? alert.before : undefined,
    })),
  );
  return (
    <div className="medium">
      <Table
        label="Alerts gained, lost and changed"
        rows={rows}
        empty={
          result.isEmpty
            ? 'There were no events in this period, so nothing was compared.'
            : 'The trial values give the same alerts.'
        }
        columns={[
          { title: 'Alert', cell: ({ kind }) => <strong>{words(kind)}</strong> },
          {
            title: 'Severity',
            cell: ({ before, severity }) => (
              <>
                {before && (
                  <>
                    <Badge value={before.severity} /> →{' '}
                  </>
                )}
                <Badge value={severity} />
              </>
            ),
          },
          {
            title: 'Score',
            kind: 'figure',
            cell: ({ before, score }) => (before ? `${before.score} → ${score}` : score),
          },
          { title: 'Live alert', cell: ({ alertId }) => <AlertLink id={alertId} /> },
          { title: 'Day', cell: ({ tradingDay }) => tradingDay },
          { title: 'What happened', kind: 'prose', cell: ({ summary }) => <Sentence text={summary} /> },
        ]}
      />
      {kinds.some((kind) => result[kind].count > result[kind].items.length) && (
        <p className="footnote">Only those with the highest scores are listed.</p>
      )}
    </div>
  );
}

export function BackTests() {
  const [{ cursor, backTest }, change] = useFilters();
  const tests = api.useQuery('get', '/v1/back-tests', { params: { query: { cursor, limit: 10 } } });
  return (
    <Panel title="Back-tests">
      <Loaded query={tests}>
        {({ items, next }) => (
          <>
            <Table
              label="Back-tests"
              rows={items}
              keyOf={({ backTestId }) => backTestId}
              empty="No back-test has been run."
              rowProps={({ backTestId }) => ({ 'aria-current': backTestId === backTest || undefined })}
              columns={[
                {
                  title: 'Started',
                  cell: ({ startedAt, backTestId }) => (
                    <button className="link" onClick={() => change({ backTest: backTestId, cursor })}>
                      <Time at={startedAt} />
                    </button>
                  ),
                },
                { title: 'By', cell: ({ startedBy }) => startedBy },
                { title: 'Trial', kind: 'wide', cell: ({ request }) => trialText(request) },
                { title: 'Events', figure: ({ events }) => events },
                { title: 'State', cell: ({ status }) => <Badge value={status} /> },
              ]}
            />
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
