import { In, IsNull, LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import { isin, type Phase, productBehind, streamOf } from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import { keyOf } from '#lib/kernel';
import { type Day, groupBy, type Instant, type TimeZone } from '#lib/values';
import { definitionsOf } from '../audit/definitions.read-model.js';
import type { PhaseRow } from '../audit/market-changes.read-model.js';
import { type HaltRecord, halts } from '../halts/halts.read-model.js';
import { journal, readerOf } from '../journal.js';
import { keyOfOrder, occurrenceOf } from '../orders/order-record.js';
import { orders } from '../orders/orders.read-model.js';
import type { Step } from './days-chunks.js';
import type { Accepted, Moment, OrderName, Surroundings } from './common-fields.js';
import { ordersIn } from './records-of.js';

const IDS_PER_READ = 1000;

const keyOfName = ({ stream, serial, member, orderId, side }: OrderName): string =>
  occurrenceOf(stream, serial) || keyOf(member, orderId, side);

const isEndOf = ({ remaining }: OrderName, step: Step): boolean =>
  remaining === 0 || (!('command' in step) && step.type === 'OrderCancelled');

interface Timetable {
  phases: PhaseRow[];
  halts: HaltRecord[];
}

/** Follows the journal from any place. What was said before that place is fetched, a few chunks' worth at a time. */
export class StoredSurroundings implements Surroundings {
  private readonly sql: Sql;
  private readonly codes = {
    member: new Map<string, string | undefined>(),
    instrument: new Map<string, string | undefined>(),
    product: new Map<string, string | undefined>(),
  };
  private readonly accepted = new Map<string, Accepted>();
  private readonly closed: string[] = [];
  private readonly timetables = new Map<string, Timetable>();
  private day = '';
  private books = new Map<string, { instrument: string }[]>();

  constructor(
    private readonly database: Database,
    readonly zone: TimeZone,
    readonly mic: string | undefined,
    private readonly now: Instant,
  ) {
    this.sql = readerOf(database);
  }

  leiOf = (member: string) => this.codes.member.get(member);
  isinOf = (instrument: string) => this.codes.instrument.get(instrument);
  currencyOf = (product: string) => this.codes.product.get(product);
  acceptanceOf = (order: OrderName) => this.accepted.get(keyOfName(order));

  booksOf(stream: string): string[] {
    return (this.books.get(productBehind(stream)) ?? []).map(({ instrument }) => instrument);
  }

  phaseOf({ product = '', instrument, at, sequence }: Moment): Phase | 'halted' | undefined {
    const { phases = [], halts = [] } = this.timetables.get(product) ?? {};
    const isPast = (then: { at?: Instant; sequence?: number }): boolean =>
      sequence === undefined ? (then.at ?? '~') <= at : (then.sequence ?? Infinity) <= sequence;
    const isHalted = halts.some(
      (halt) =>
        (halt.instrument ?? instrument) === instrument &&
        isPast(halt) &&
        !isPast({ at: halt.resumedAt, sequence: halt.resumedSequence }),
    );
    return isHalted ? 'halted' : phases.findLast(isPast)?.phase;
  }

  async startDay(day: Day, withPhases: boolean): Promise<void> {
    this.day = day;
    this.timetables.clear();
    const select =
      'SELECT DISTINCT product, instrument FROM matching.activity WHERE day = $1 ORDER BY instrument';
    const rows = withPhases
      ? await this.sql.query<{ product: string; instrument: string }>(select, [day])
      : [];
    this.books = groupBy(rows, ({ product }) => product);
    await this.fetchCodes(
      [],
      rows.map(({ instrument }) => instrument),
      [],
    );
  }

  async prepareFor(recorded: readonly Step[]): Promise<void> {
    for (const key of this.closed.splice(0)) this.accepted.delete(key);
    const lacking = new Map<string, OrderName>();
    for (const step of recorded) {
      for (const order of ordersIn(step)) {
        const key = keyOfName(order);
        if (!('command' in step) && step.type === 'OrderAccepted') this.accepted.set(key, step);
        else if (!this.accepted.has(key)) lacking.set(key, order);
        if (isEndOf(order, step)) this.closed.push(key);
      }
    }
    await this.fetchAcceptances(lacking);
    for (const stream of new Set(recorded.flatMap(({ product }) => product ?? [])))
      if (!this.timetables.has(stream)) this.timetables.set(stream, await this.fetchTimetable(stream));

    const named = recorded.flatMap((step): Record<string, unknown>[] =>
      'command' in step
        ? [step.command, ...ordersIn(step).flatMap((order) => this.acceptanceOf(order) ?? [])]
        : step.type === 'TradeExecuted'
          ? [step, step.buy, step.sell]
          : [step],
    );
    const all = (...fields: string[]): string[] =>
      fields.flatMap((field) =>
        [...new Set(named.map((one) => one[field]))].filter((value) => typeof value === 'string'),
      );
    const products = [...this.timetables.keys()].map(productBehind);
    await this.fetchCodes(all('member', 'counterparty'), all('instrument'), products);
  }

  private async fetchCodes(members: string[], instruments: string[], products: string[]): Promise<void> {
    const fetch = async <Kind extends keyof typeof this.codes>(kind: Kind, ids: string[]) => {
      const fresh = ids.filter((id) => !this.codes[kind].has(id));
      const found = fresh.length > 0 ? await definitionsOf(this.sql, kind, fresh, this.now) : undefined;
      return fresh.map((id) => [id, found?.get(id)] as const);
    };
    for (const [id, member] of await fetch('member', members)) this.codes.member.set(id, member?.lei);
    for (const [id, product] of await fetch('product', products))
      this.codes.product.set(id, product?.currency);
    for (const [id, instrument] of await fetch('instrument', instruments))
      this.codes.instrument.set(id, instrument?.isin ?? isin.safeParse(id).data);
  }

  private async fetchAcceptances(lacking: Map<string, OrderName>): Promise<void> {
    const ids = [...new Set(Array.from(lacking.values(), ({ orderId }) => orderId))];
    // An id is free again once its day is sealed, so the day's order is the last that was placed by its end.
    const found = new Map<string, { stream: string; sequence: number }>();
    const end = this.zone.lastInstantOf(this.day);
    const paging = { limit: 2 * IDS_PER_READ, order: 'asc' } as const;
    for (let start = 0; start < ids.length; start += IDS_PER_READ) {
      const filter = { orderId: In(ids.slice(start, start + IDS_PER_READ)) };
      const listing = orders.list(this.database, paging, filter, (row) => ({
        ...row,
        stream: streamOf(row),
      }));
      for (let cursor: string | null | undefined; cursor !== null;) {
        const { items, next } = await listing.read({ ...paging, cursor });
        for (const row of items)
          if (lacking.has(keyOfOrder(row)) && !(row.at > end))
            found.set(keyOfOrder(row), { stream: row.stream, sequence: row.acceptedSequence });
        cursor = next;
      }
    }
    for (const [stream, places] of groupBy([...found.values()], (place) => place.stream)) {
      const events = await journal.pick(
        this.sql,
        stream,
        places.map(({ sequence }) => sequence),
      );
      for (const event of events)
        if (event.type === 'OrderAccepted') this.accepted.set(keyOfName({ ...event, stream }), event);
    }
  }

  private async fetchTimetable(stream: string): Promise<Timetable> {
    const [from, to] = [this.zone.instantAt(this.day), this.zone.lastInstantOf(this.day)];
    const phases = await this.sql.query<PhaseRow>(
      `SELECT sequence::float8, at, phase FROM matching.phases WHERE stream = $1 AND at <= $3 AND sequence >= coalesce(
         (SELECT max(sequence) FROM matching.phases WHERE stream = $1 AND at < $2), 0) ORDER BY sequence`,
      [stream, from, to],
    );
    const begun = { product: stream, at: LessThanOrEqual(to) };
    const overlapping = [IsNull(), MoreThanOrEqual(from)].map((resumedAt) => ({ ...begun, resumedAt }));
    return { phases, halts: await halts.select(this.database, overlapping).getMany() };
  }
}
