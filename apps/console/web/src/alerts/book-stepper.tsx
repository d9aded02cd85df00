import { keepPreviousData } from '@tanstack/react-query';
import { addNanos, type Instant } from '#lib/values';
import { api } from '../api/client';
import type { Answer, Finding } from '../api/types';
import { MemberAndTrader, OrderLink } from '../shell/links';
import { useKeys } from '../ui/keys';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure } from '../ui/text';
import { Time } from '../ui/time';
import { concerns, eventText } from './book-events';

type Book = Answer<'/v1/instruments/{instrument}/book'>;
type Order = Book['bids'][number];

/** An instant, or an event of the product's stream. */
export interface BookMoment {
  instrument: string;
  at?: Instant;
  sequence?: number;
  /** Of an imported day, whose events have numbers of their own. */
  stream?: string;
}

const ORDERS_SHOWN = 8;
const ORDERS_READ = 200;

export const justBefore = ({ instrument, at }: { instrument: string; at: Instant }): BookMoment => ({
  instrument,
  at: addNanos(at, -1n),
});

function useBook({ instrument, ...when }: BookMoment) {
  const params = { path: { instrument }, query: { ...when, limit: ORDERS_READ } };
  return api.useQuery(
    'get',
    '/v1/instruments/{instrument}/book',
    { params },
    {
      placeholderData: keepPreviousData,
      refetchInterval: false,
    },
  );
}

interface StepperProps {
  moment: BookMoment;
  onStep: (moment: BookMoment) => void;
  /** Its orders stand out, and show however deep they lie. */
  timeline: Finding['timeline'];
}

export function BookStepper({ moment, onStep, timeline }: StepperProps) {
  const { instrument } = moment;
  const book = useBook(moment);
  const sequence = book.data?.sequence ?? 0;
  const isAtEnd = !book.isPlaceholderData && sequence < (moment.sequence ?? 0);
  const from = book.isPlaceholderData ? (moment.sequence ?? sequence) : sequence;
  const step = (by: number) => () =>
    onStep({ instrument, stream: book.data?.stream, sequence: Math.max(0, from + by) });
  useKeys({ ',': step(-1), '.': step(1) });

  const isNamed = ({ member, orderId }: Order): boolean =>
    timeline.some((one) => one.side && one.member === member && one.id === orderId);
  const shownOf = (side: Order[]): Order[] =>
    side.filter((order, place) => place < ORDERS_SHOWN || isNamed(order));
  const tools = (
    <div className="row">
      <button onClick={step(-10)} aria-label="Back 10 events">
        −10
      </button>
      <button onClick={step(-1)} aria-keyshortcuts=",">
        Back <kbd aria-hidden>,</kbd>
      </button>
      <button onClick={step(1)} aria-keyshortcuts=".">
        Forward <kbd aria-hidden>.</kbd>
      </button>
      <button onClick={step(10)} aria-label="Forward 10 events">
        +10
      </button>
    </div>
  );
  return (
    <Panel title={`Book of ${instrument}`} tools={tools}>
      <Loaded query={book}>
        {({ at, bids, asks, event }) => {
          const orders = [...shownOf(asks).reverse(), ...shownOf(bids)];
          const largest = Math.max(...orders.map(({ remaining }) => remaining));
          return (
            <div className="book" aria-busy={book.isPlaceholderData}>
              <p className="step" role="status">
                <strong>
                  After event {figure(sequence)}
                  {at && (
                    <>
                      , <Time at={at} millis />
                    </>
                  )}
                </strong>
                {isAtEnd && ' (the latest)'}
                <br />
                {event && eventText(event, instrument)}
              </p>
              <Table
                label="Order book"
                rows={orders}
                empty="The book is empty."
                rowProps={(order) => ({
                  className: `${order.side} ${isNamed(order) ? 'named' : ''}`,
                  'aria-current': (event && concerns(event, order)) || undefined,
                })}
                columns={[
                  {
                    title: 'Side',
                    cell: ({ side, price }) => (
                      <span className="side-name">
                        {side === 'buy' ? 'Bid' : 'Offer'}
                        {!price && ' at market'}
                      </span>
                    ),
                  },
                  { title: 'Price', figure: ({ price }) => price },
                  { title: 'Open', figure: ({ remaining }) => remaining },
                  {
                    title: 'Size',
                    cell: ({ remaining }) => (
                      <span className="depth">
                        <i style={{ width: `${(100 * remaining) / largest}%` }} />
                      </span>
                    ),
                  },
                  {
                    title: 'Member',
                    kind: 'wide',
                    cell: ({ member, trader, orderId }) => (
                      <>
                        <MemberAndTrader member={member} trader={trader} />{' '}
                        <OrderLink id={orderId} member={member} at={at} />
                      </>
                    ),
                  },
                ]}
              />
              <p className="footnote">
                The best {ORDERS_SHOWN} orders a side, and shaded, those under suspicion.
              </p>
            </div>
          );
        }}
      </Loaded>
    </Panel>
  );
}
