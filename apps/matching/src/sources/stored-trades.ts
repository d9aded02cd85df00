import { Between, type FindOperator, In, MoreThanOrEqual } from 'typeorm';
import type { Trade } from '#lib/contracts';
import type { Database } from '#lib/database';
import { perhapsSealed } from '#lib/sealed';
import { addDays, addSeconds, earliest, type Instant, type TimeZone } from '#lib/values';
import {
  DAYS_TO_CANCEL,
  isAmendment,
  type LookedUp,
  type RegisteredTrade,
  type ToldFact,
  TradeRegister,
  type TradeShelf,
} from '../domain/index.js';
import { trades } from '../trades/trades.read-model.js';

const IDS_PER_READ = 1000;
/** No trade is adjusted on a day before its own. */
const LONGEST_DAY_SECONDS = 26 * 3600;

/** The trades table as a register. It notes each id that it is asked for and lacks, and `settle` fetches those. */
export class StoredTrades implements TradeShelf {
  readonly register = new TradeRegister(this, 'venue');
  /** Nothing for an id that no trade of the period has. */
  readonly records = new Map<string, RegisteredTrade | undefined>();
  /** The ids for which the register wanted to know whether a trade outside the period has them. */
  readonly wanted = new Set<string>();
  private readonly missing = new Set<string>();

  constructor(
    private readonly database: Database,
    /** With it, other days' sealed files stay shut. */
    private readonly period?: FindOperator<Instant>,
  ) {}

  get(tradeId: string): RegisteredTrade | undefined {
    if (!this.records.has(tradeId)) this.missing.add(tradeId);
    return this.records.get(tradeId);
  }

  put(tradeId: string, record: RegisteredTrade): void {
    this.records.set(tradeId, record);
  }

  isTaken(tradeId: string): boolean {
    this.wanted.add(tradeId);
    return false;
  }

  /** Runs `ask` until all that it asks for is at hand. Only the trades that it gives come with what became of them. */
  async settle(ask: (register: TradeRegister) => RegisteredTrade[]): Promise<RegisteredTrade[]> {
    let meant = ask(this.register);
    while (this.missing.size > 0) {
      const ids = [...this.missing];
      this.missing.clear();
      for (const tradeId of ids) this.records.set(tradeId, undefined);
      this.keep(await this.having('tradeId', ids, this.period));
      meant = ask(this.register);
    }
    return this.withVersions(meant.map(({ trade }) => trade));
  }

  add(found: readonly Trade[]): Promise<RegisteredTrade[]> {
    this.keep(found);
    return this.withVersions(found);
  }

  private keep(found: readonly Trade[]): void {
    for (const trade of found) this.put(trade.tradeId, { trade: { type: 'TradeExecuted', ...trade } });
  }

  private async withVersions(firsts: readonly Pick<Trade, 'tradeId' | 'at'>[]): Promise<RegisteredTrade[]> {
    const first = earliest(firsts.map(({ at }) => at));
    if (first === undefined) return [];
    const since = MoreThanOrEqual(addSeconds(first, -LONGEST_DAY_SECONDS));
    for (let ids = [...new Set(firsts.map(({ tradeId }) => tradeId))]; ids.length > 0;) {
      const adjustments = await this.having('originalTradeId', ids, since);
      for (const trade of adjustments) this.register.evolve({ type: 'TradeExecuted', ...trade });
      ids = adjustments.filter(({ kind }) => kind === 'replacement').map(({ tradeId }) => tradeId);
    }
    return firsts.flatMap(({ tradeId }) => this.get(tradeId) ?? []);
  }

  private async having(
    field: 'tradeId' | 'originalTradeId',
    ids: string[],
    at?: FindOperator<Instant>,
  ): Promise<Trade[]> {
    const found: Trade[] = [];
    for (let start = 0; start < ids.length; start += IDS_PER_READ) {
      const rows = await trades.find(this.database, {
        [field]: In(ids.slice(start, start + IDS_PER_READ)),
        at,
      });
      found.push(...rows.map(({ trade }) => trade));
    }
    return found;
  }
}

/** All that deciding these facts can ask for. */
export async function lookUpFor(
  database: Database,
  facts: readonly ToldFact[],
  zone: TimeZone,
): Promise<Omit<LookedUp, 'changes'>> {
  const asking = facts.filter(
    (fact) => fact.recordedAs !== undefined || (!fact.isRepeat && 'tradeId' in fact),
  );
  const stored = new StoredTrades(database, periodOf(asking, zone));
  await stored.settle((register) =>
    asking.flatMap((fact) => {
      if (fact.recordedAs !== undefined) return register.get('', fact.recordedAs) ?? [];
      if (!('tradeId' in fact) || fact.tradeId === undefined) return [];
      const { tradeId, instrument, time } = fact;
      const name = { product: '', instrument, tradingDay: zone.dayOf(time), tradeId };
      return fact.event === 'trade' ? register.lookUp(name).namesakes : register.latest(name, time);
    }),
  );
  const all = [...stored.records];
  const taken = new Set(
    await takenAmong(
      database,
      [...stored.wanted].filter((id) => !stored.records.get(id)),
    ),
  );
  return {
    trades: all.flatMap(([, record]) => record ?? []),
    free: all.flatMap(([id, record]) => ((record ?? taken.has(id)) ? [] : id)),
    taken: [...taken],
  };
}

/** The days of the trades that the facts can mean. An upload may amend one of any age. */
function periodOf(facts: readonly ToldFact[], zone: TimeZone): FindOperator<Instant> | undefined {
  if (facts.some((fact) => isAmendment(fact) && fact.recordedAs !== undefined)) return undefined;
  const days = facts.map(({ time }) => zone.dayOf(time)).sort();
  const [first, last] = [days[0], days.at(-1)];
  if (first === undefined || last === undefined) return undefined;
  const back = facts.some(isAmendment) ? DAYS_TO_CANCEL : 0;
  return Between(zone.instantAt(addDays(first, -back)), zone.instantAt(addDays(last, 1)));
}

/** Postgres is asked before the files' filters, so that a trade that is sealed meanwhile is not missed. */
async function takenAmong(database: Database, ids: string[]): Promise<string[]> {
  if (ids.length === 0) return [];
  const rows = await database.query<{ id: string }>(
    `SELECT trade_id AS id FROM ${trades.table} WHERE trade_id = ANY($1)`,
    [ids],
  );
  const hot = new Set(rows.map(({ id }) => id));
  return [
    ...hot,
    ...(await perhapsSealed(
      database,
      trades.table,
      ids.filter((id) => !hot.has(id)),
    )),
  ];
}
