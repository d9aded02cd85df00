import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Controller, Param, Post, Query as QueryString, Req } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { id } from '#lib/contracts';
import { Allow, Platform, Problem, Returns } from '#lib/service-kit';
import { changeByTable, FileProblem, readOptions, sizeText } from '#lib/trade-files';
import { readVenue } from '../imports/errands.js';

const LARGEST_TABLE_BYTES = 16 << 20;

const tableName = z.enum(['members', 'products', 'instruments', 'margins']);
const tableQuery = z.strictObject(
  readOptions.pick({ timeZone: true, dateOrder: true, decimal: true, encoding: true, sheet: true }).shape,
);
const tableChange = z.object({
  list: tableName.exclude(['margins']),
  added: z.array(id),
  changed: z.array(id),
  dated: z
    .int()
    .describe('Rows that change terms from a date. Only PATCH /v1/venue checks them against the history.'),
  notes: z.array(z.string()),
  requests: z
    .array(z.record(z.string(), z.unknown()))
    .describe('Bodies for PATCH /v1/venue that make the change.'),
});

@Controller('v1/venue/tables')
export class TablesController {
  constructor(private readonly platform: Platform) {}

  @Post(':table')
  @Allow('operator')
  @ApiConsumes('application/octet-stream')
  @ApiBody({ description: 'CSV, TSV, xlsx or JSON Lines.', schema: { type: 'string', format: 'binary' } })
  @Returns(
    'What a table of members, products, instruments or margins would change. It changes nothing',
    tableChange,
  )
  async read(
    @Param('table', { schema: tableName }) table: z.infer<typeof tableName>,
    @QueryString({ schema: tableQuery }) options: z.infer<typeof tableQuery>,
    @Req() { body }: FastifyRequest,
  ): Promise<z.infer<typeof tableChange>> {
    if (!(body instanceof Readable)) {
      const detail = 'Send the file itself as the body, with "Content-Type: application/octet-stream".';
      throw new Problem(415, 'unsupported-media-type', detail);
    }
    const content = await buffer(withinLimit(body));
    const venue = await this.platform.run(readVenue, undefined);
    return changeByTable(table, Readable.from([content]), venue, options).catch((error: unknown) => {
      throw error instanceof FileProblem ? new Problem(422, error.code, error.message) : error;
    });
  }
}

async function* withinLimit(upload: Readable): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const piece of upload.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += piece.length) > LARGEST_TABLE_BYTES) {
      const detail = `The table is larger than ${sizeText(LARGEST_TABLE_BYTES)}. \`fairtape import --table\` takes larger ones.`;
      throw new Problem(413, 'past-limit', detail);
    }
    yield piece;
  }
}
