import { looksGenerated, matchingRules } from '#domain/matching';
import type { DomainEvent } from '#lib/contracts';
import { InMemoryExchange, Refusal, type TimedCommand } from '#lib/kernel';
import { type FileTrade, reportedTrade, type RowFault, type TradeFile } from '#lib/trade-files';
import { addDays, type Instant, instantFromSeconds, invariant, TimeZone } from '#lib/values';
import type { CommandRejected } from '../replay/script.js';
import { Backlog } from './backlog.js';
import type { ScreenVenue } from './screen-venue.js';
import { type Watch, withoutReceipts } from './watch.js';

type RowRejected = CommandRejected & Pick<RowFault, 'file' | 'column'>;
export type ScreenEvent = DomainEvent | RowRejected;

/** Matching keeps ids like `FDAX:T7` for its own trades, yet an export from Fairtape must be screened too. */
export const idInEvents = ({ tradeId }: FileTrade): string =>
  looksGenerated(tradeId) ? `${tradeId}~` : tradeId;

export function rejections(report: (event: ScreenEvent) => void) {
  let count = 0;
  return (at: Instant, code: string, { file, row, column, message }: RowFault): void =>
    report({
      type: 'CommandRejected',
      eventId: `rejected:${row}:${++count}`,
      at,
      file,
      line: row,
      code,
      column,
      message,
    });
}

/** An assumed product's close is watched only once its file tells of phases. */
export const watchingTheClose = (product: string, at: Instant, enabled: boolean): TimedCommand => ({
  type: 'setDetectorParameters',
  at,
  product,
  detector: 'marking-the-close',
  parameters: { enabled },
  actor: 'screen',
  reason: enabled ? 'The log tells its phases.' : 'The file does not say when trading closes.',
  expectedVersion: enabled ? 1 : 0,
});

/** Reports a file's trades to an exchange in memory, in time order. It pauses after each, so that output can drain. */
export function* runRules(
  { trades, faults }: TradeFile,
  venue: ScreenVenue,
  watch: Watch,
  report: (event: ScreenEvent) => void,
  /** Whether every event is wanted, and not only findings. */
  isPrinted: boolean,
): Generator<void> {
  const { definition, assumed } = venue;
  const start = trades[0]?.at ?? instantFromSeconds(0);
  const reject = rejections(report);
  for (const fault of faults) {
    reject(start, 'unreadable-row', fault);
    yield;
  }
  const last = trades.at(-1);
  if (!last) return;

  const zone = TimeZone.named(definition.timeZone);
  const isOneDay = !isPrinted && zone.dayOf(start) === zone.dayOf(last.at);
  const followers = new InMemoryExchange(watch.followers(isOneDay), report);
  const backlog = new Backlog((event) => followers.deliver(event), !isPrinted && !watch.hasOwnDetectors);
  const matching = new InMemoryExchange([withoutReceipts(matchingRules)], (event) => {
    report(event);
    backlog.add(event);
  });
  setUp(matching, { type: 'defineVenue', ...definition, at: start });
  for (const product of new Set([...assumed.values()].map(({ id }) => id)))
    setUp(followers, watchingTheClose(product, start, false));
  for (const { id } of definition.products)
    for (const command of watch.announcementsFor(id, start, venue)) setUp(followers, command);

  for (const trade of trades) {
    const { at, file, row } = trade;
    const tradeId = idInEvents(trade);
    const answer = matching.execute({ type: 'reportTrade', at, ...reportedTrade(trade), tradeId });
    if (answer instanceof Refusal) reject(at, answer.code, { file, row, message: answer.message });
    yield;
  }
  backlog.clear();
  // Some checks are made only when trading ends.
  matching.advance(zone.instantAt(addDays(zone.dayOf(last.at), 1)));
}

function setUp(exchange: InMemoryExchange, command: TimedCommand): void {
  const answer = exchange.execute(command);
  invariant(!(answer instanceof Refusal), `the venue of a screening is accepted (${JSON.stringify(answer)})`);
}
