import { PassThrough, Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { Controller, Get, Param, Post, Query as QueryString, Req } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { id, importRecord, type ImportRecord } from '#lib/contracts';
import type { Listing } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  Listed,
  listQuery,
  notFound,
  Platform,
  Problem,
  Returns,
  STAFF,
} from '#lib/service-kit';
import { ORDER_LOG_BOUNDS, sizeText } from '#lib/trade-files';
import { importQuery, type ImportQuery } from './import-query.js';
import { ImportRecords } from './import-records.js';
import { StartImport } from './start-import.js';

const DRAIN_MILLIS = 10_000;

const importsQuery = listQuery({});

@Controller('v1/imports')
export class ImportsController {
  private readonly records: ImportRecords;

  constructor(
    private readonly commands: CommandBus,
    platform: Platform,
  ) {
    this.records = new ImportRecords(platform.database);
  }

  @Post()
  @Allow('operator')
  @ApiConsumes('application/octet-stream')
  @ApiBody({
    description: 'CSV, TSV, xlsx, JSON Lines or a FIX log.',
    schema: { type: 'string', format: 'binary' },
  })
  @Returns('Upload a trade file or an order log. Its record shows the progress', importRecord, 202)
  async upload(
    @Authenticated() caller: Caller,
    @QueryString({ schema: importQuery }) query: ImportQuery,
    @Req() { body, headers }: FastifyRequest,
  ): Promise<ImportRecord> {
    if (!(body instanceof Readable)) {
      const detail = 'Send the file itself as the body, with "Content-Type: application/octet-stream".';
      throw new Problem(415, 'unsupported-media-type', detail);
    }
    if (Number(headers['content-length']) > ORDER_LOG_BOUNDS.bytes) {
      throw new Problem(
        413,
        'past-limit',
        `The file is larger than the limit of ${sizeText(ORDER_LOG_BOUNDS.bytes)}.`,
      );
    }
    // The reader may stop early. Its copy of the stream ends then, while the connection stays open for the answer.
    const upload = body.pipe(new PassThrough());
    // Unlike a listener, this also tells of a caller who hung up before the route was reached.
    finished(body).catch(() => upload.destroy(new Problem(400, 'upload-cut-off', 'The upload ended early.')));
    try {
      return await this.commands.execute(
        new StartImport(
          upload.on('error', () => undefined),
          query,
          caller.name,
          Number(headers['content-length'] ?? 0),
        ),
      );
    } finally {
      // A caller that is still sending would see a broken connection instead of the refusal.
      const signal = AbortSignal.timeout(DRAIN_MILLIS);
      await finished(body.unpipe().resume(), { signal }).catch(() => undefined);
    }
  }

  @Get()
  @Allow(...STAFF)
  @Listed('Uploads, dry runs included', importRecord.omit({ faults: true }))
  list(@QueryString({ schema: importsQuery }) query: z.infer<typeof importsQuery>): Listing<object> {
    return this.records.list(query);
  }

  @Get(':importId')
  @Allow(...STAFF)
  @Returns("An import's progress, and its faults by row and column", importRecord)
  async get(@Param('importId', { schema: id }) importId: string): Promise<ImportRecord> {
    const record = await this.records.one(importId);
    if (!record) throw notFound(`import "${importId}"`);
    return record;
  }
}
