import { looksGenerated } from '#domain/matching';
import type { DomainEvent, ServiceName } from '#lib/contracts';
import { InMemoryExchange, Refusal, type TimedCommand } from '#lib/kernel';
import { type FileTrade, reportedTrade, type RowFault, type TradeFile } from '#lib/trade-files';
import { addDays, type Instant, instantFromSeconds, invariant, TimeZone } from '#lib/values';
import { ALL_RULES } from '../all-rules.js';
import type { CommandRejected } from '../replay/script.js';
import type { ScreenVenue } from './screen-venue.js';

/** Screening opens no case and books nothing. */
const SERVICES: readonly ServiceName[] = ['matching', 'surveillance', 'pricing'];

/** The reader has made ids unique and nothing is retried, so a receipt for every trade would only fill memory. */
export const RULES = ALL_RULES.filter(({ name }) => SERVICES.includes(name)).map((rules) => ({
  ...rules,
  identify: () => undefined,
}));

type RowRejected = CommandRejected & Pick<RowFault, 'column'>;
export type ScreenEvent = DomainEvent | RowRejected;

/** Matching keeps ids like `FDAX:T7` for its own trades, yet an export from Fairtape must be screened too. */
export const idInEvents = ({ tradeId }: FileTrade): string =>
  looksGenerated(tradeId) ? `${tradeId}~` : tradeId;

export function rejections(report: (event: ScreenEvent) => void) {
  let count = 0;
  return (at: Instant, code: string, { row, column, message }: RowFault): void =>
    report({
      type: 'CommandRejected',
      eventId: `rejected:${row}:${++count}`,
      at,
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
  { definition, assumed }: ScreenVenue,
  report: (event: ScreenEvent) => void,
): Generator<void> {
  const start = trades[0]?.at ?? instantFromSeconds(0);
  const reject = rejections(report);
  for (const fault of faults) {
    reject(start, 'unreadable-row', fault);
    yield;
  }
  const last = trades.at(-1);
  if (!last) return;

  const exchange = new InMemoryExchange(RULES, report);
  const setUp = (command: TimedCommand): void => {
    const answer = exchange.execute(command);
    invariant(
      !(answer instanceof Refusal),
      `the venue of a screening is accepted (${JSON.stringify(answer)})`,
    );
  };
  setUp({ type: 'defineVenue', ...definition, at: start });
  for (const product of new Set([...assumed.values()].map(({ id }) => id))) {
    setUp(watchingTheClose(product, start, false));
  }

  for (const trade of trades) {
    const { at, row } = trade;
    const answer = exchange.execute({
      type: 'reportTrade',
      at,
      ...reportedTrade(trade),
      tradeId: idInEvents(trade),
    });
    if (answer instanceof Refusal) reject(at, answer.code, { row, message: answer.message });
    yield;
  }
  // Some checks are made only when trading ends.
  const zone = TimeZone.named(definition.timeZone);
  exchange.advance(zone.instantAt(addDays(zone.dayOf(last.at), 1)));
}
