import { setFlagsFromString } from 'node:v8';
import type { Observed, ObservedTrade } from '#domain/matching';
import { type DomainEvent, type OrderFact, type OrderSource, UNKNOWN_MEMBER } from '#lib/contracts';
import { InMemoryExchange, numbered } from '#lib/kernel';
import type { FileTrade, OrderLog } from '#lib/trade-files';
import { addDays, instantFromSeconds, present, TimeZone } from '#lib/values';
import type { JsonLinesOutput } from '../json-lines-output.js';
import { GrowingVenue, type VenueChoices } from '../order-log/growing-venue.js';
import { MirroredLog } from '../order-log/mirrored-log.js';
import { Findings } from './findings.js';
import { aboutOrderLog, LogExtent } from './order-log-summary.js';
import { rejections, type ScreenEvent, watchingTheClose } from './run-rules.js';
import type { ScreenVenue } from './screen-venue.js';
import { inTurns, type Named } from './several-files.js';
import type { Screened } from './summary.js';
import type { Watch } from './watch.js';

interface Choices extends VenueChoices {
  ownOrders?: boolean;
  /** Charts need every trade, so only they make memory grow with the log. */
  html?: string | boolean;
}

/** Runs logs through one mirror, and its events through the rules, one batch at a time. */
export async function screenOrderLogs(
  logs: Named<OrderLog>[],
  venue: ScreenVenue,
  watch: Watch,
  choices: Choices,
  output: JsonLinesOutput | undefined,
): Promise<Screened> {
  // On a large machine V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=50');
  const mirrored = new MirroredLog(new GrowingVenue(venue, choices));
  const screening = new LogScreening(mirrored, venue, watch, Boolean(choices.html), output);
  try {
    for await (const { log, facts, faults } of inTurns(logs)) {
      const lacks: OrderSource['lacks'] = log.reading.carriesRequests ? [] : ['requests'];
      if (choices.ownOrders) lacks.push('book');
      for (const fault of faults)
        screening.reject(facts[0]?.time ?? screening.extent.end ?? EPOCH, 'unreadable-row', fault);
      screening.take(facts, { name: log.name ?? ONE_FILE, lacks });
      if (output?.isFull) await output.flush();
    }
    screening.endDay();
  } finally {
    mirrored.close();
  }
  const { findings, extent, trades } = screening;
  const about = aboutOrderLog(logs, venue, findings, extent, mirrored.oddities, choices.ownOrders === true);
  return {
    about,
    watch,
    findings,
    trades: trades.sort((one, other) => Number(one.at > other.at) - Number(one.at < other.at)),
  };
}

const ONE_FILE = 'file';
const EPOCH = instantFromSeconds(0);
/** A log in which every row is bad must not fill memory. */
const MOST_FAULTS_KEPT = 100_000;

class LogScreening {
  readonly findings = new Findings((product, tradeId) => this.tradeNamed(product, tradeId), MOST_FAULTS_KEPT);
  readonly extent = new LogExtent();
  readonly trades: FileTrade[] = [];
  private readonly report = (event: ScreenEvent): void => {
    this.findings.add(event);
    this.output?.write(event);
  };
  readonly reject = rejections(this.report);
  private readonly exchange: InMemoryExchange;
  private readonly sequences = { market: new Map<string, number>(), refusals: new Map<string, number>() };
  /** The trades that a finding or a chart names. Each is one object, however often it is named. */
  private readonly named = new Map<string, FileTrade>();
  /** The assumed products whose log has not yet told a phase, and so not when trading closes. */
  private readonly withoutHours = new Set<string>();
  private readonly ownProducts: Set<string>;

  constructor(
    private readonly log: MirroredLog,
    private readonly venue: ScreenVenue,
    private readonly watch: Watch,
    private readonly keepsTrades: boolean,
    private readonly output: JsonLinesOutput | undefined,
  ) {
    this.exchange = new InMemoryExchange(watch.followers(), this.report);
    this.ownProducts = new Set(venue.definition.products.map(({ id }) => id));
  }

  take(facts: readonly OrderFact[], source: OrderSource): void {
    for (const fact of facts) this.extent.add(fact);
    this.publish(this.log.prepare(facts));
    const { events, refusals } = this.log.observe(facts, source);
    this.publish(events);
    for (const { product = '', ...refusal } of refusals)
      this.deliver(
        numbered('refusals', { type: 'OrderRefused', ...refusal, product }, this.next('refusals', product)),
      );
  }

  /** Some checks are made only when trading ends. */
  endDay(): void {
    const { end } = this.extent;
    const zone = TimeZone.named(this.venue.definition.timeZone);
    if (end !== undefined) this.publish(this.log.mirror.advance(zone.instantAt(addDays(zone.dayOf(end), 1))));
  }

  private publish(drafts: Observed['events']): void {
    for (const draft of drafts) {
      const { product, at } = draft;
      this.deliver(numbered('market', draft, this.next('market', product)));
      if (draft.type === 'TradeExecuted' && draft.kind === 'regular' && this.keepsTrades)
        this.trades.push(this.tradeNamed(product, draft.tradeId));
      if (draft.type === 'PhaseChanged' && draft.previous === undefined)
        for (const command of this.watch.announcementsFor(product, at, this.venue))
          this.exchange.execute(command);
      if (draft.type !== 'PhaseChanged' || this.ownProducts.has(product)) continue;
      if (draft.previous === undefined) {
        this.withoutHours.add(product);
        this.exchange.execute(watchingTheClose(product, at, false));
      } else if (this.withoutHours.delete(product))
        this.exchange.execute(watchingTheClose(product, at, true));
    }
  }

  private deliver(event: DomainEvent): void {
    this.report(event);
    this.exchange.deliver(event);
  }

  private next(topic: 'market' | 'refusals', product: string): number {
    const sequence = (this.sequences[topic].get(product) ?? 0) + 1;
    this.sequences[topic].set(product, sequence);
    return sequence;
  }

  private tradeNamed(product: string, tradeId: string): FileTrade {
    const key = `${product}\0${tradeId}`;
    const trade =
      this.named.get(key) ??
      asFileTrade(present(this.log.mirror.trade(product, tradeId), 'the trade that an event names'));
    this.named.set(key, trade);
    return trade;
  }
}

function asFileTrade(trade: ObservedTrade): FileTrade {
  const { observed, tradeId, at, instrument, product, price, quantity } = trade;
  const [buy, sell] = (['buy', 'sell'] as const).map((side) =>
    trade[side].member === UNKNOWN_MEMBER[side] ? undefined : { member: trade[side].member },
  );
  const file = observed?.source === ONE_FILE ? undefined : observed?.source;
  return { file, row: observed?.line ?? 0, tradeId, at, instrument, product, price, quantity, buy, sell };
}
