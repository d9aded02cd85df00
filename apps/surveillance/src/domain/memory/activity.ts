import type { TradeEvidence } from '#lib/contracts';
import type { Activity, InstrumentActivity, MemberActivity } from '../detectors/market.js';
import type { DayWindow, Memory } from './memory.js';

/** How much the product, each instrument and each member have traded today. */
export class DayActivity implements Activity {
  private readonly byInstrument: DayWindow<{ trades: number; volume: number; logSizes: number }>;
  private readonly totals: DayWindow<{ trades: number; volume: number; members: number }>;
  private readonly byMember: DayWindow<MemberActivity>;

  constructor(memory: Memory) {
    this.totals = memory.dayWindow('product-activity');
    this.byInstrument = memory.dayWindow('instrument-activity');
    this.byMember = memory.dayWindow('member-activity');
  }

  add({ instrument, quantity, buy, sell }: TradeEvidence): void {
    const traded = this.byInstrument.get(instrument) ?? { trades: 0, volume: 0, logSizes: 0 };
    traded.trades++;
    traded.volume += quantity;
    traded.logSizes += Math.log(quantity);
    this.byInstrument.set(instrument, traded);
    const totals = this.totals.get('') ?? { trades: 0, volume: 0, members: 0 };
    totals.trades++;
    totals.volume += quantity;
    this.totals.set('', totals);
    const buyer = this.of(buy.member);
    if (buyer.buys + buyer.sells === 0) totals.members++;
    buyer.buys++;
    if (buy.member === sell.member) buyer.selfMatches++;
    this.byMember.set(buy.member, buyer);
    const seller = this.of(sell.member);
    if (seller.buys + seller.sells === 0) totals.members++;
    seller.sells++;
    this.byMember.set(sell.member, seller);
  }

  get trades(): number {
    return this.totals.get('')?.trades ?? 0;
  }

  get members(): number {
    return this.totals.get('')?.members ?? 0;
  }

  get meanTradeSize(): number {
    const totals = this.totals.get('');
    return totals ? totals.volume / totals.trades : 0;
  }

  of(member: string): MemberActivity {
    return this.byMember.get(member) ?? { buys: 0, sells: 0, selfMatches: 0 };
  }

  in(instrument: string): InstrumentActivity {
    const { trades = 0, volume = 0, logSizes = 0 } = this.byInstrument.get(instrument) ?? {};
    return { trades, volume, typicalTradeSize: trades > 0 ? Math.exp(logSizes / trades) : 1 };
  }

  expectedMeetings(one: string, other: string): number {
    const [first, second] = [this.of(one), this.of(other)];
    const eitherWay = first.buys * second.sells + first.sells * second.buys;
    return (one === other ? eitherWay / 2 : eitherWay) / this.trades;
  }
}
