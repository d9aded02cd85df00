import { useState } from 'react';
import { earliest, laterOf } from '#lib/values';
import { api } from '../api/client';
import type { AlertStory, Finding } from '../api/types';
import { ReplayLinks } from '../replay/replay-link';
import { Link, useFilters } from '../shell/address';
import { AlertLink, InstrumentLink, InvestigationLink, MemberLinks, TradeLink } from '../shell/links';
import { Clause } from '../ui/clause';
import { Badge, Bar, Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { money, words } from '../ui/text';
import { Sentence, Time } from '../ui/time';
import { withPlainChances } from '../ui/wording';
import { type BookMoment, BookStepper, justBefore } from './book-stepper';
import { Exports } from './exports';
import { Timeline } from './timeline';
import { Triage } from './triage';

const INSTRUMENTS_NAMED = 3;
const TRADES_NAMED = 12;

export function AlertPage() {
  const [{ id: alertId = '' }] = useFilters();
  const story = api.useQuery('get', '/v1/alerts/{alertId}', { params: { path: { alertId } } });
  return <Loaded query={story}>{(alert) => <Story alert={alert} />}</Loaded>;
}

function Story({ alert }: { alert: AlertStory }) {
  const { alertId, investigationId, continues } = alert;
  const findings = alert.findings.toReversed().sort((one, other) => other.score - one.score);
  const [shownId, show] = useState(findings[0]?.eventId);
  const finding = findings.find(({ eventId }) => eventId === shownId) ?? findings[0];
  const address = `/v1/alerts/${encodeURIComponent(alertId)}`;
  return (
    <>
      <section className="panel" aria-label="What happened">
        <div className="panel-head">
          <Badge value={alert.severity} />
          <h2>
            {words(alert.rule)} in {alert.products?.join(', ') ?? alert.product}
          </h2>
          <Triage targets={[alert]} />
        </div>
        <p className="story">
          <Sentence text={alert.summary} />
        </p>
        <Facts
          facts={{
            Status: (
              <>
                <Badge value={alert.status} /> {alert.outcome && words(alert.outcome)}
                {alert.needsSupervisor && 'Only a supervisor can close it again'}
              </>
            ),
            Members: <MemberLinks ids={alert.members} />,
            Instruments:
              alert.instruments.length > 0 &&
              alert.instruments.slice(0, INSTRUMENTS_NAMED).map((id) => (
                <div key={id}>
                  <InstrumentLink id={id} />
                </div>
              )),
            Value: alert.value && money({ currency: alert.currency, amount: alert.value }),
            Gain: alert.gain && money({ currency: alert.currency, amount: alert.gain }),
            'Entered by': alert.raisedBy,
            Raised: <Time at={alert.raisedAt} />,
            Assignee: alert.assignee ?? 'Nobody',
            Investigation: investigationId && <InvestigationLink id={investigationId} />,
            Continues: continues && <AlertLink id={continues} />,
            Detector: !alert.raisedBy && (
              <>
                <Link
                  page="detectors"
                  search={{ detector: alert.detector, product: alert.products ? undefined : alert.product }}
                >
                  {words(alert.detector)}
                </Link>
                {alert.parameterVersion > 0 && `, with version ${alert.parameterVersion} of its parameters`}
              </>
            ),
            Clause: alert.clause !== '' && <Clause {...alert} at={alert.raisedAt} />,
          }}
        />
      </section>
      {finding && finding.tradeIds.length > 0 && (
        <p className="row loose">
          <span className="quiet">Trades of this finding</span>
          {finding.tradeIds.slice(0, TRADES_NAMED).map((id) => (
            <TradeLink key={id} id={id} />
          ))}
          {finding.tradeIds.length > TRADES_NAMED && `and ${finding.tradeIds.length - TRADES_NAMED} more`}
        </p>
      )}
      {findings.length > 1 && (
        <Panel title={`${findings.length} findings, strongest first`}>
          <div className="low">
            <Table
              label="Findings"
              rows={findings}
              rowProps={(one) => ({
                'aria-current': one === finding || undefined,
                onClick: () => show(one.eventId),
              })}
              columns={[
                {
                  title: 'Time',
                  cell: ({ at }) => (
                    <button className="link">
                      <Time at={at} />
                    </button>
                  ),
                },
                { title: 'Score', figure: ({ score }) => score },
                {
                  title: 'What happened',
                  kind: 'wide',
                  cell: ({ summary }) => (
                    <span title={withPlainChances(summary)}>
                      <Sentence text={summary} />
                    </span>
                  ),
                },
              ]}
            />
          </div>
        </Panel>
      )}
      {finding && finding.timeline.length + finding.factors.length > 0 && (
        <Examination key={finding.eventId} finding={finding} alert={alert} />
      )}
      <Panel title="History" tools={<Exports address={address} id={alertId} />}>
        <Table
          label="History"
          rows={alert.history}
          empty="Nobody has worked on this alert yet."
          columns={[
            { title: 'Time', cell: ({ at }) => <Time at={at} /> },
            { title: 'Who', cell: ({ actor }) => actor },
            { title: 'Step', cell: ({ type }) => type.replace('Alert', '') },
            { title: 'Note', kind: 'prose', cell: noteOn },
          ]}
        />
      </Panel>
    </>
  );
}

function noteOn(step: AlertStory['history'][number]): string {
  if ('outcome' in step) return `${words(step.outcome)}: ${step.reason}`;
  if ('assignee' in step) return `To ${step.assignee ?? 'the queue'}`;
  if ('investigationId' in step) return step.investigationId ?? 'Taken out of its investigation';
  return 'comment' in step ? step.comment : step.reason;
}

/** A finding holds only the evidence that was new. Withdrawn orders that stood at the same time belong with it. */
function timelineAround({ timeline }: Finding, alert: AlertStory): Finding['timeline'] {
  const [first = '', last = ''] = [timeline[0]?.at, timeline.at(-1)?.at];
  const ends = alert.evidence.orders
    .filter(({ enteredAt, withdrawnAt }) => enteredAt <= last && withdrawnAt >= first)
    .flatMap(({ enteredAt, withdrawnAt }) => [enteredAt, withdrawnAt]);
  if (ends.length === 0) return timeline;
  const [from = first, to] = [earliest([first, ...ends]), ends.reduce(laterOf, last)];
  return alert.timeline.filter(({ at }) => at >= from && at <= to);
}

/** One finding: what happened when, how it scored, and the book around it. */
function Examination({ finding, alert }: { finding: Finding; alert: AlertStory }) {
  const timeline = timelineAround(finding, alert);
  const pivot = timeline.findLast(({ what }) => what === 'trade') ?? timeline[0];
  const isFromElsewhere = alert.evidence.trades.some(
    ({ tradeId, origin }) => tradeId === pivot?.id && origin === 'reported',
  );
  const [moment, setMoment] = useState<BookMoment | undefined>(pivot && justBefore(pivot));
  return (
    <div className="columns wide-left">
      <div className="stack">
        <Panel title="Timeline" tools={<ReplayLinks moments={timeline} members={alert.members} />}>
          <Timeline
            moments={timeline}
            shown={moment?.at}
            onShow={({ instrument, at }) => setMoment({ instrument, at })}
          />
        </Panel>
        <Panel title={`Score: ${finding.score} of 100`}>
          <Table
            label="Factors"
            rows={finding.factors}
            columns={[
              { title: 'Factor', cell: ({ name }) => words(name) },
              {
                title: 'Share',
                cell: ({ name, points, outOf }) => <Bar value={points} of={outOf} label={words(name)} />,
              },
              {
                title: 'Points',
                kind: 'figure',
                cell: ({ points, outOf }) => (
                  <>
                    {points} <span className="quiet">of {outOf}</span>
                  </>
                ),
              },
              { title: 'Why', kind: 'prose', cell: ({ detail }) => <Sentence text={detail} /> },
            ]}
          />
        </Panel>
      </div>
      {isFromElsewhere ? (
        <p className="state panel">The trade was made elsewhere, so its order book is not known.</p>
      ) : (
        moment && (
          <BookStepper
            moment={moment}
            onStep={setMoment}
            timeline={timeline.filter(({ member = '' }) => alert.members.includes(member))}
          />
        )
      )}
    </div>
  );
}
