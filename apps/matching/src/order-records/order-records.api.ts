import { Controller, Get, Query, Res, type StreamableFile } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Allow, csvDownload, csvText, listQuery, Platform, Returns, STAFF } from '#lib/service-kit';
import { gap, Gaps } from './gaps.js';
import { cellsOf, CSV_HEADER, type OrderRecord, orderRecord } from './record.js';
import { type Place, type PlacedRecords, selectedRecords, selection } from './selection.js';

const recordsQuery = listQuery(selection.shape).extend({
  cursor: z
    .string()
    .regex(/^\d{4}-\d\d-\d\d\.\d{1,15}\.\d{1,9}$/, 'must be the "next" of an earlier page')
    .optional(),
  order: z.literal('asc', 'must be "asc": records come in the order in which things happened').default('asc'),
});
type RecordsQuery = z.infer<typeof recordsQuery>;

const unfilled = z.array(gap).describe('The fields that these records should have and lack.');
const page = z.object({
  items: z.array(orderRecord),
  next: z
    .string()
    .nullable()
    .describe('Null on the last page. Where few records fit, an earlier one may be short.'),
  unfilled,
});

const gapsQuery = selection.extend(recordsQuery.pick({ format: true }).shape);
const gaps = z.object({ records: z.int(), unfilled });

/** About 400 MB of the journal, so that a page answers before its caller gives up. */
const READS_PER_PAGE = 200;
/** A header goes out before the file, so it can speak only of what is held back until then. */
const RECORDS_HELD_BACK = 20_000;

@Controller('v1/order-records')
export class OrderRecordsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Allow(...STAFF)
  @Returns('Order events, refused orders included, in the 51 fields of Regulation (EU) 2017/580', page)
  list(
    @Query({ schema: recordsQuery }) query: RecordsQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<z.infer<typeof page> | StreamableFile> {
    const [day = '', position = '0', before = '0'] = query.cursor?.split('.') ?? [];
    const start: Place = [day, Number(position), Number(before)];
    const reads = selectedRecords(this.platform.database, this.platform.clock.now(), query, start);
    return query.format === 'csv' ? fileOf(reads, start, reply) : pageOf(reads, start, query.limit);
  }

  @Get('gaps')
  @Allow(...STAFF)
  @Returns('How many order records a selection has, and which fields could not be filled in how many', gaps)
  async gaps(
    @Query({ schema: gapsQuery }) query: z.infer<typeof gapsQuery>,
  ): Promise<z.infer<typeof gaps> | StreamableFile> {
    const found = new Gaps();
    for await (const chunks of selectedRecords(this.platform.database, this.platform.clock.now(), query))
      found.add(chunks.flatMap(({ records }) => records));
    if (query.format === 'json') return { records: found.records, unfilled: found.unfilled };
    const rows = found.unfilled.map(({ field, name, records, why }) => [
      field,
      name,
      records,
      found.records,
      why,
    ]);
    return csvDownload('unfilled-fields', [csvText([['field', 'name', 'records', 'of', 'why'], ...rows])]);
  }
}

type Reads = AsyncGenerator<PlacedRecords[]>;

const givenAlready = ({ day, position }: PlacedRecords, start: Place): number =>
  day === start[0] && position === start[1] ? start[2] : 0;

async function pageOf(reads: Reads, start: Place, limit: number): Promise<z.infer<typeof page>> {
  const items: OrderRecord[] = [];
  const upTo = (next?: Place) => ({
    items,
    next: next?.join('.') ?? null,
    unfilled: new Gaps().add(items).unfilled,
  });
  let count = 0;
  for await (const chunks of reads) {
    count++;
    for (const chunk of chunks) {
      const first = givenAlready(chunk, start);
      const end = first + (count > READS_PER_PAGE ? 0 : limit - items.length);
      items.push(...chunk.records.slice(first, end));
      if (end < chunk.records.length || count > READS_PER_PAGE) return upTo([chunk.day, chunk.position, end]);
    }
  }
  return upTo();
}

const NEEDS_NO_CARE = /^\w[\w.:-]*$/;

/** Nearly all records need neither quoting nor a guard against formulas, and looking for those takes most of the time. */
const linesOf = (records: OrderRecord[]): string =>
  records
    .map(cellsOf)
    .map((cells) =>
      cells.every((cell) => cell === undefined || NEEDS_NO_CARE.test(cell))
        ? `${cells.join()}\r\n`
        : csvText([cells]),
    )
    .join('');

async function fileOf(reads: Reads, start: Place, reply: FastifyReply): Promise<StreamableFile> {
  const recordsIn = (chunks: PlacedRecords[]): OrderRecord[] =>
    chunks.flatMap((chunk) => chunk.records.slice(givenAlready(chunk, start)));
  const held = [csvText([CSV_HEADER])];
  const found = new Gaps();
  let isWhole = false;
  for (let count = 0; !isWhole && count < READS_PER_PAGE && found.records < RECORDS_HELD_BACK; count++) {
    const read = await reads.next();
    isWhole = read.done === true;
    const records = read.done ? [] : recordsIn(read.value);
    found.add(records);
    held.push(linesOf(records));
  }
  reply.header('fairtape-unfilled-fields', found.unfilled.map(({ field }) => field).join(', '));
  reply.header('fairtape-unfilled-among', isWhole ? 'all records' : `the first ${found.records} records`);
  async function* parts(): AsyncGenerator<string> {
    yield held.splice(0).join('');
    for await (const chunks of reads) yield linesOf(recordsIn(chunks));
  }
  return csvDownload('order-records', parts());
}
