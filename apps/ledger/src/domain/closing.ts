import { type Close, CLOSES_STREAM, type CommandOf, type EventOf } from '#lib/contracts';
import { type DraftFrom, keyOf } from '#lib/kernel';
import { type Day, type Decimal, decimal, moneyText } from '#lib/values';

type Booking = EventOf<'ClearingContractBooked' | 'FeeBooked'>;

type Position = Pick<Close['positions'][number], 'member' | 'counterparty' | 'instrument' | 'contracts'> &
  Record<'bought' | 'sold' | 'net', bigint>;
type Fees = Omit<Close['fees'][number], 'amount'> & { amount: Decimal };

const LINES_PER_PART = 500;

const sortedValues = <Value>(map: Map<string, Value>): Value[] =>
  [...map].sort(([one], [other]) => (one < other ? -1 : 1)).map(([, value]) => value);

/** Sums up one market's bookings from its last close on. */
export class Closing {
  /** That of the last booking taken. */
  sequence: number;
  private afterSequence: number;
  private day: Day;
  private readonly positions = new Map<string, Position>();
  private readonly fees = new Map<string, Fees>();

  /** `before` has the parts of the last close. */
  constructor(
    private readonly market: string,
    before: Close[],
  ) {
    this.sequence = this.afterSequence = before[0]?.throughSequence ?? 0;
    this.day = before[0]?.tradingDay ?? '';
    for (const position of before.flatMap(({ positions }) => positions))
      this.positionOf(position).net = BigInt(position.net);
  }

  /** Gives the close of the day that this booking ends, if it is of a later one. */
  take(booking: Booking): Close | undefined {
    const ended = booking.tradingDay > this.day ? this.close() : undefined;
    if (booking.tradingDay > this.day) this.day = booking.tradingDay;
    this.sequence = booking.sequence;
    if (booking.type === 'FeeBooked') {
      const { member, currency, amount } = booking;
      const { count = 0, amount: sum = decimal(0) } = this.fees.get(keyOf(member, currency)) ?? {};
      this.fees.set(keyOf(member, currency), {
        member,
        currency,
        count: count + 1,
        amount: sum.plus(amount),
      });
      return ended;
    }
    const { buyer, seller, instrument, quantity, onBehalfOf } = booking;
    const buys = onBehalfOf.side === 'buy';
    const [member, counterparty] = buys ? [buyer, seller] : [seller, buyer];
    const position = this.positionOf({ member, counterparty, instrument });
    position.contracts++;
    position[buys ? 'bought' : 'sold'] += BigInt(quantity);
    position.net += BigInt(buys ? quantity : -quantity);
    return ended;
  }

  /** Nothing if nothing was booked since the last. */
  close(): Close | undefined {
    const { market, day: tradingDay, afterSequence, sequence: throughSequence } = this;
    if (throughSequence === afterSequence) return undefined;
    const positions = sortedValues(this.positions)
      .filter(({ contracts, net }) => contracts > 0 || net !== 0n)
      .map((one) => ({ ...one, bought: String(one.bought), sold: String(one.sold), net: String(one.net) }));
    const fees = sortedValues(this.fees).map((one) => ({ ...one, amount: moneyText(one.amount) }));
    for (const position of this.positions.values())
      Object.assign(position, { contracts: 0, bought: 0n, sold: 0n });
    this.fees.clear();
    this.afterSequence = throughSequence;
    return { market, tradingDay, afterSequence, throughSequence, positions, fees };
  }

  private positionOf({
    member,
    counterparty,
    instrument,
  }: Pick<Position, 'member' | 'counterparty' | 'instrument'>): Position {
    const key = keyOf(member, counterparty, instrument);
    const position = this.positions.get(key) ?? {
      member,
      counterparty,
      instrument,
      contracts: 0,
      bought: 0n,
      sold: 0n,
      net: 0n,
    };
    this.positions.set(key, position);
    return position;
  }
}

/** In parts that each fit a Kafka message. */
export function eventsOfClose({
  type,
  positions,
  fees,
  ...close
}: CommandOf<'closeDay'>): DraftFrom<'ledger'>[] {
  const parts = Math.max(1, Math.ceil(Math.max(positions.length, fees.length) / LINES_PER_PART));
  const partOf = <Line>(lines: Line[], index: number): Line[] =>
    lines.slice(index * LINES_PER_PART, (index + 1) * LINES_PER_PART);
  return Array.from({ length: parts }, (_, index) => ({
    type: 'DayClosed',
    product: CLOSES_STREAM,
    ...close,
    positions: partOf(positions, index),
    fees: partOf(fees, index),
    part: index + 1,
    parts,
  }));
}
