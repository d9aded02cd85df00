import { In } from 'typeorm';
import type { Trade } from '#lib/contracts';
import type { Database } from '#lib/database';
import type { Shelf } from '#lib/kernel';
import type { TimeZone } from '#lib/values';
import { type LookedUp, type RegisteredTrade, type ToldFact, TradeRegister } from '../domain/index.js';
import { trades } from '../trades/trades.read-model.js';

const IDS_PER_READ = 1000;

/** The trades table as a register. It notes each id that it is asked for and lacks, and `settle` fetches those. */
export class StoredTrades implements Pick<Shelf<RegisteredTrade>, 'get' | 'put'> {
  readonly register = new TradeRegister(this, 'venue');
  private readonly records = new Map<string, RegisteredTrade | undefined>();
  private readonly missing = new Set<string>();

  constructor(private readonly database: Database) {}

  get(tradeId: string): RegisteredTrade | undefined {
    if (!this.records.has(tradeId)) this.missing.add(tradeId);
    return this.records.get(tradeId);
  }

  put(tradeId: string, record: RegisteredTrade): void {
    this.records.set(tradeId, record);
  }

  /** Runs `ask` until all that it asks for is at hand. Only the trades that it gives come with what became of them. */
  async settle(ask: (register: TradeRegister) => RegisteredTrade[]): Promise<RegisteredTrade[]> {
    let meant = ask(this.register);
    while (this.missing.size > 0) {
      const ids = [...this.missing];
      this.missing.clear();
      for (const tradeId of ids) this.records.set(tradeId, undefined);
      this.keep(await this.having('tradeId', ids));
      meant = ask(this.register);
    }
    return this.withVersions(meant.map(({ trade }) => trade.tradeId));
  }

  add(found: readonly Trade[]): Promise<RegisteredTrade[]> {
    this.keep(found);
    return this.withVersions(found.map(({ tradeId }) => tradeId));
  }

  /** All that deciding these facts can ask for. */
  async lookUpFor(facts: readonly ToldFact[], zone: TimeZone): Promise<Omit<LookedUp, 'changes'>> {
    await this.settle((register) =>
      facts.flatMap((fact) => {
        if (fact.recordedAs !== undefined) return register.get('', fact.recordedAs) ?? [];
        if (fact.isRepeat === true || !('tradeId' in fact) || fact.tradeId === undefined) return [];
        const { tradeId, instrument, time } = fact;
        const name = { product: '', instrument, tradingDay: zone.dayOf(time), tradeId };
        return fact.event === 'trade' ? register.lookUp(name).namesakes : register.latest(name);
      }),
    );
    const all = [...this.records];
    return {
      trades: all.flatMap(([, record]) => record ?? []),
      free: all.flatMap(([id, record]) => (record ? [] : id)),
    };
  }

  private keep(found: readonly Trade[]): void {
    for (const trade of found) this.put(trade.tradeId, { trade: { type: 'TradeExecuted', ...trade } });
  }

  private async withVersions(tradeIds: string[]): Promise<RegisteredTrade[]> {
    for (let ids = [...new Set(tradeIds)]; ids.length > 0;) {
      const adjustments = await this.having('originalTradeId', ids);
      for (const trade of adjustments) this.register.evolve({ type: 'TradeExecuted', ...trade });
      ids = adjustments.filter(({ kind }) => kind === 'replacement').map(({ tradeId }) => tradeId);
    }
    return tradeIds.flatMap((tradeId) => this.get(tradeId) ?? []);
  }

  private async having(field: 'tradeId' | 'originalTradeId', ids: string[]): Promise<Trade[]> {
    const found: Trade[] = [];
    for (let start = 0; start < ids.length; start += IDS_PER_READ) {
      const rows = await trades.find(this.database, {
        [field]: In(ids.slice(start, start + IDS_PER_READ)),
      });
      found.push(...rows.map(({ trade }) => trade));
    }
    return found;
  }
}
