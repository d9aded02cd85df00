import type { OrderFact } from '#lib/contracts';
import { fixMessages } from '../fix/messages.js';
import { ORDER_LOG_BOUNDS } from '../limits.js';
import { openFile } from '../open-file.js';
import { checkRowCount, FileProblem, type RowFault } from '../problems.js';
import { ColumnFinder } from '../tables/columns.js';
import { isBlank, type Row } from '../tables/rows.js';
import { type Bytes, peek, unpacked } from '../text/bytes.js';
import { Databento, isDatabentoHeader } from './databento.js';
import { dropCopyItems, isDropCopy } from './drop-copy.js';
import { ORDER_FIELDS, type OrderField } from './fields.js';
import { FillPairing, type TradeName } from './fill-pairing.js';
import { layoutItems } from './fixed-layouts.js';
import { isOrderTable, tableItems } from './from-table.js';
import { isLobsterMessage, Lobster } from './lobster.js';
import { type ItemBatch, type LogOptions, LogReading } from './log-reading.js';
import { Recent } from './recent.js';
import { ScratchShelf } from './scratch-shelf.js';
import { isOrderRecord, isOrderRecordHeader, OrderRecords } from './order-records.js';

const SAMPLE_ROWS = 2000;
/** No entry is thought to have more fills. */
const MOST_FACTS_HELD = 50_000;

export type OrderLogFormat = 'table' | 'fix' | 'databento' | 'lobster' | 'order-records';

export interface OrderLog {
  format: OrderLogFormat;
  reading: LogReading;
  /** In the order of the file. The fills of one entry are never parted. */
  batches: AsyncGenerator<{ facts: OrderFact[]; faults: RowFault[] }>;
}

interface Opened {
  format: OrderLogFormat;
  /** Only one of the two may be called. */
  showsOrders(): boolean | Promise<boolean>;
  items(): AsyncGenerator<ItemBatch>;
  close(): Promise<unknown>;
}

async function open(bytes: Bytes, reading: LogReading): Promise<Opened> {
  const { column, ignore } = reading.options;
  // The names in `--column` may be those of a FIX log's fields, so the file's form is found without them first.
  const finder = (): ColumnFinder<OrderField> => new ColumnFinder<OrderField>(ORDER_FIELDS, column, ignore);
  const own = column?.filter((choice) => /^(?:time|event|orderId|price|quantity|side)=/i.test(choice));
  const file = await openFile(bytes, new ColumnFinder(ORDER_FIELDS, own).score, reading, ORDER_LOG_BOUNDS);
  if (file.format === 'fix') {
    const { head, all } = await peek(fixMessages(file.text, ORDER_LOG_BOUNDS.rows), SAMPLE_ROWS);
    const close = () => all.return(undefined);
    return {
      format: 'fix',
      showsOrders: () => isDropCopy(head.flat()),
      items: () => dropCopyItems(all, reading),
      close,
    };
  }
  const { head, all: rows } = await peek(file.rows, SAMPLE_ROWS);
  const close = () => file.rows.return(undefined);
  const sample = head.flat().filter((row) => !isBlank(row));
  const showsOrders = (): boolean => true;
  if (sample[0] && isDatabentoHeader(sample[0]))
    return {
      format: 'databento',
      showsOrders,
      items: () => layoutItems(rows, new Databento(reading), reading),
      close,
    };
  if (sample.filter(isLobsterMessage).length * 2 > sample.length)
    return {
      format: 'lobster',
      showsOrders,
      items: () => layoutItems(rows, new Lobster(reading), reading),
      close,
    };
  if (sample.some((row) => isOrderRecord(row) || isOrderRecordHeader(row)))
    return {
      format: 'order-records',
      showsOrders,
      items: () => layoutItems(rows, new OrderRecords(reading), reading),
      close,
    };
  // The rest is not looked at, however many blank lines it starts with.
  async function* firstRows(): AsyncGenerator<Row[]> {
    yield await Promise.resolve(sample);
  }
  return {
    format: 'table',
    showsOrders: () => isOrderTable({ ...file, rows: firstRows() }, finder(), reading),
    items: () => tableItems({ ...file, rows }, finder(), reading),
    close,
  };
}

/** Tells an order log from a trade file by its first rows. `bytes` gives the whole file again, also from a pipe. */
export async function lookAtFile(
  source: AsyncIterable<Buffer>,
  options: LogOptions,
): Promise<{ isOrderLog: boolean; bytes: AsyncIterable<Buffer> }> {
  if ([...(options.column ?? []), ...(options.value ?? [])].some((choice) => /^event[=:]/i.test(choice)))
    return { isOrderLog: true, bytes: source };
  const pieces = source[Symbol.asyncIterator]();
  const read: Promise<IteratorResult<Buffer>>[] = [];
  let isLooking = true;
  async function* firstTime(): AsyncGenerator<Buffer> {
    while (isLooking) {
      const next = pieces.next();
      read.push(next);
      const piece = await next;
      if (piece.done) return;
      yield piece.value;
    }
  }
  async function* again(): AsyncGenerator<Buffer> {
    try {
      for (;;) {
        const piece = await (read.shift() ?? pieces.next());
        if (piece.done) return;
        yield piece.value;
      }
    } finally {
      await pieces.return?.();
    }
  }
  let isOrderLog = false;
  try {
    const file = await open(firstTime(), new LogReading(options));
    isOrderLog = await file.showsOrders();
    await file.close();
  } catch (error) {
    // The reader of trade files meets the same fault, or knows the option that this one does not.
    if (!(error instanceof FileProblem)) throw error;
  }
  isLooking = false;
  return { isOrderLog, bytes: again() };
}

/** Throws a `FileProblem`, also from a later batch, if the log cannot be read or could be read in two ways. */
export async function readOrderLog(bytes: Bytes, options: LogOptions): Promise<OrderLog> {
  const reading = new LogReading(options);
  const file = await open(bytes, reading);
  async function* batches(): OrderLog['batches'] {
    const fills = new ScratchShelf<TradeName[]>();
    const pairing = new FillPairing(reading, { seen: new Recent(), fills });
    let held: OrderFact[] = [];
    let isChecked = false;
    try {
      for await (const { items, faults } of file.items()) {
        held = held.concat(pairing.take(items));
        if (!isChecked && held.length > 1) checkDirection(held);
        isChecked ||= held.length > 1;
        yield {
          facts: held.splice(0, held.length > MOST_FACTS_HELD ? held.length : lastPause(held)),
          faults,
        };
      }
      yield { facts: held.concat(pairing.end()), faults: [] };
    } finally {
      fills.close();
      await file.close();
    }
  }
  return { format: file.format, reading, batches: batches() };
}

/** The last place at which time has moved on and no fill is next. */
export const lastPause = (facts: OrderFact[]): number =>
  Math.max(
    0,
    facts.findLastIndex((fact, at) => fact.event !== 'trade' && fact.time !== facts[at - 1]?.time),
  );

function checkDirection(facts: OrderFact[]): void {
  const steps = facts
    .slice(1)
    .map(({ time }, at) => Number(time > (facts[at]?.time ?? '')) - Number(time < (facts[at]?.time ?? '')));
  if (steps.includes(1) || steps.filter((step) => step < 0).length < 2) return;
  throw new FileProblem(
    'unreadable-file',
    'its newest row comes first, and an order log is read as it happened; sort it oldest first',
  );
}

/** Counts lines at a small fraction of the cost of reading them, so that a log past the limit is refused at once. */
export async function countLines(bytes: Bytes, mostRows = ORDER_LOG_BOUNDS.rows): Promise<number> {
  let lines = 0;
  for await (const piece of unpacked(bytes, ORDER_LOG_BOUNDS.bytes)) {
    for (let at = piece.indexOf(10); at >= 0; at = piece.indexOf(10, at + 1)) lines++;
    checkRowCount(lines, mostRows);
  }
  return lines;
}
