import { keepPreviousData } from '@tanstack/react-query';
import { useMemo, useState } from 'react';
import { api } from '../api/client';
import type { Case } from '../api/types';
import { useFilters } from '../shell/address';
import { ProductLink } from '../shell/links';
import { useMember } from '../shell/session';
import { Instructions } from '../sources/instructions';
import { Clause } from '../ui/clause';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { money, words } from '../ui/text';
import { Sentence, Time } from '../ui/time';
import { Warnings } from './applications';
import { CaseSteps, OpenChoices } from './case-steps';
import { Booked, CaseTrades, Preview } from './case-trades';
import { TakeoversByExchange } from './exchange-steps';
import { Outcome } from './lists';
import { PriceChart } from './price-chart';
import { Valuations } from './valuations';

const TRADES_AROUND = 100;
const INSTRUMENTS_CHARTED = 2;

const MARKS: Record<Case['conditions'][number]['result'], string> = {
  met: '✓',
  'partly-met': '!',
  'not-met': '×',
  'not-applicable': '–',
  'not-tested': '–',
};

export function CasePage() {
  const [{ id: caseId = '' }] = useFilters();
  const [remedy, setRemedy] = useState<'correct'>();
  const isStaff = useMember() === undefined;
  const explained = api.useQuery(
    'get',
    '/v1/mistrades/{caseId}',
    { params: { path: { caseId }, query: { remedy } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Loaded query={explained}>
      {(mistrade) => (
        <>
          <Summary mistrade={mistrade} remedy={remedy} />
          <Warnings warnings={mistrade.warnings} />
          <OpenChoices mistrade={mistrade} />
          <TakeoversByExchange mistrade={mistrade} />
          {isStaff && mistrade.decision && <Instructions caseId={caseId} />}
          <div className={mistrade.conditions.length > 0 ? 'columns' : undefined}>
            {mistrade.conditions.length > 0 && <Conditions mistrade={mistrade} />}
            <Charts trades={mistrade.trades} />
          </div>
          <CaseTrades mistrade={mistrade} />
          <Valuations mistrade={mistrade} />
          {(mistrade.status === 'open' || mistrade.status === 'awaiting-choice') && (
            <Panel
              title="What would be booked"
              tools={
                mistrade.supervision?.canCorrect && (
                  <label className="check">
                    <input
                      type="checkbox"
                      onChange={({ target }) => setRemedy(target.checked ? 'correct' : undefined)}
                    />
                    Correct trades that involve more than two legs
                  </label>
                )
              }
            >
              <Preview preview={mistrade.preview} />
            </Panel>
          )}
          {mistrade.decision?.outcome === 'upheld' && <Booked mistrade={mistrade} />}
          <History caseId={caseId} />
        </>
      )}
    </Loaded>
  );
}

function Summary({ mistrade, remedy }: { mistrade: Case; remedy?: 'correct' }) {
  const { applicant, decision, withdrawal, recommendation, exOfficio } = mistrade;
  const receivedAt = mistrade.receivedAt ?? mistrade.firstReceivedAt;
  const origin = exOfficio ? 'Case ex officio' : `Application by ${applicant?.member ?? 'the other side'}`;
  return (
    <section className="panel" aria-label="Summary">
      <div className="panel-head">
        <Badge value={mistrade.status} />
        <h2>
          {origin} in {mistrade.product}
        </h2>
        <CaseSteps mistrade={mistrade} remedy={remedy} />
      </div>
      {mistrade.reason && <blockquote className="story">{mistrade.reason}</blockquote>}
      <Facts
        facts={{
          Opened: <Time at={mistrade.openedAt} />,
          Received: receivedAt && <Time at={receivedAt} />,
          By: applicant?.trader ?? mistrade.openedBy,
          'Recorded by': applicant && mistrade.openedBy,
          Product: <ProductLink id={mistrade.product} />,
          Cause: words(mistrade.cause),
          Withdrawn: withdrawal && (
            <>
              <Time at={withdrawal.at} /> {withdrawal.reason && <q>{withdrawal.reason}</q>}
            </>
          ),
          Recommended: recommendation && <Outcome {...recommendation} />,
          Decision: decision && <Outcome {...decision} />,
          Grounds: decision?.grounds,
          Decided: decision && (
            <>
              <Time at={decision.at} /> {decision.actor && `by ${decision.actor}`}
            </>
          ),
          Clause: decision && <Clause {...decision} product={mistrade.product} at={mistrade.trades[0]?.at} />,
          'Handling fee': decision?.handlingFee && money(decision.handlingFee),
        }}
      />
    </section>
  );
}

function Conditions({ mistrade }: { mistrade: Case }) {
  return (
    <Panel title="Conditions">
      <ul className="checklist">
        {mistrade.conditions.map((condition) => (
          <li key={condition.name}>
            <span className={`mark ${condition.result}`} role="img" aria-label={words(condition.result)}>
              {MARKS[condition.result]}
            </span>
            <div>
              <div className="row">
                <strong>{words(condition.name)}</strong>
                <span className="gap" />
                <Clause {...condition} product={mistrade.product} at={mistrade.trades[0]?.at} />
              </div>
              <p>{condition.sentence}</p>
              {condition.name === 'in-time' && (
                <p className="quiet">
                  <Sentence
                    text={Object.entries(condition.figures)
                      .map(([name, value]) => `${words(name)} ${value}`)
                      .join(' · ')}
                  />
                </p>
              )}
            </div>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function Charts({ trades }: Pick<Case, 'trades'>) {
  const firsts = [...Map.groupBy(trades, ({ instrument }) => instrument).values()]
    .flatMap((ofOne) => ofOne.slice(0, 1))
    .slice(0, INSTRUMENTS_CHARTED);
  return (
    <div className="stack">
      {firsts.map((trade) => (
        <PricesAround key={trade.instrument} trade={trade} height={firsts.length > 1 ? 170 : 380} />
      ))}
    </div>
  );
}

function PricesAround({
  trade: { instrument, at },
  height,
}: {
  trade: Case['trades'][number];
  height: number;
}) {
  const around = { instrument, limit: TRADES_AROUND };
  const before = api.useQuery('get', '/v1/assessments', { params: { query: { ...around, to: at } } });
  const after = api.useQuery('get', '/v1/assessments', {
    params: { query: { ...around, from: at, order: 'asc' } },
  });
  const assessed = useMemo(
    () => [...(before.data?.items.toReversed() ?? []), ...(after.data?.items ?? [])],
    [before.data, after.data],
  );
  return (
    <Panel title={`${useMember() ? 'Your trades in ' : ''}${instrument} around the case`}>
      <Loaded query={before}>
        {() => <Loaded query={after}>{() => <PriceChart assessed={assessed} height={height} />}</Loaded>}
      </Loaded>
    </Panel>
  );
}

function History({ caseId }: { caseId: string }) {
  const [{ cursor }] = useFilters();
  const history = api.useQuery('get', '/v1/mistrades/{caseId}/history', {
    params: { path: { caseId }, query: { order: 'asc', cursor } },
  });
  return (
    <Panel title="History">
      <Loaded query={history}>
        {({ items, next }) => (
          <>
            <Table
              label="History"
              rows={items}
              columns={[
                { title: 'Time', cell: ({ at }) => <Time at={at} /> },
                { title: 'Who', cell: ({ actor, member }) => actor ?? member ?? '–' },
                {
                  title: 'Step',
                  kind: 'prose',
                  cell: ({ summary, step, details }) => (
                    <>
                      <Sentence text={summary} />{' '}
                      {step !== 'MistradeDecided' && typeof details?.reason === 'string' && (
                        <q>{details.reason}</q>
                      )}
                    </>
                  ),
                },
              ]}
            />
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
