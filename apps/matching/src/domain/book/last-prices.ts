import type { Day } from '#lib/values';
import type { Price } from './price-grid.js';

export interface Print {
  price: Price;
  day: Day;
  tradeId?: string;
  /** Made by two limit orders or quotes, or by an auction. */
  isContractPrice: boolean;
  /** Of the quotes that made it in continuous trading. */
  quoteRanks?: number[];
}

export interface StoredPrices {
  recent: Print[];
  contract?: Print;
}

/** How far back an annulment can be undone. Beyond that the book has no last price until it trades again. */
const REMEMBERED_TRADES = 32;

/** The prices made in one book. Reported trades and made-up leg prices are not among them. */
export class LastPrices {
  private recent: Print[] = [];
  private contract: Print | undefined = undefined;

  /** Of any day. */
  get last(): Price | undefined {
    return this.recent.at(-1)?.price;
  }

  lastOn(day: Day): Price | undefined {
    const print = this.recent.at(-1);
    return print?.day === day ? print.price : undefined;
  }

  /** Oldest first. */
  printsOn(day: Day): Print[] {
    return this.recent.filter((print) => print.day === day);
  }

  /** Trading conditions (2008) 3.2 (3): the last contract price. */
  contractPriceOn(day: Day): Price | undefined {
    return this.contract?.day === day ? this.contract.price : undefined;
  }

  record(print: Print): void {
    if (print.isContractPrice) this.contract = print;
    if (print.tradeId !== undefined && this.recent.push(print) > REMEMBERED_TRADES) this.recent.shift();
  }

  forget(tradeId: string | undefined): void {
    this.recent = this.recent.filter((print) => print.tradeId !== tradeId);
    if (this.contract?.tradeId === tradeId) {
      this.contract = this.recent.findLast(({ isContractPrice }) => isContractPrice);
    }
  }

  setDayBack(day: Day): void {
    const redated = (print: Print): Print => (print.day > day ? { ...print, day } : print);
    this.recent = this.recent.map(redated);
    this.contract &&= redated(this.contract);
  }

  stored(): StoredPrices {
    return { recent: [...this.recent], contract: this.contract };
  }

  restore({ recent, contract }: StoredPrices, read: (text: string) => Price): void {
    const reread = (print: Print): Print => ({ ...print, price: read(print.price.text) });
    this.recent = recent.map(reread);
    this.contract = contract && reread(contract);
  }
}
