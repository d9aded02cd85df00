import { hash } from 'node:crypto';
import { Body, Controller, Get, Param, Post, Query as QueryString, StreamableFile } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import { z } from 'zod';
import { type Attachment, attachment, ATTACHMENT_LIMITS, id } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { Allow, Authenticated, type Caller, notFound, Platform, Returns, useCase } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { readUpload } from '../read-upload.js';
import { investigationNamed, stepsOf } from './investigation.js';
import { investigationEvents } from './investigations.read-model.js';

const uploadQuery = z.strictObject({ name: attachment.shape.name.describe("The file's name.") });

class AttachToInvestigation extends useCase('attachToInvestigation') {}

/** RFC 8187 leaves fewer characters plain than `encodeURIComponent` does. */
const headerText = (name: string): string =>
  encodeURIComponent(name).replace(/['()*]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);

/** The journal holds an attachment's hash, and a table its content. */
@Controller('v1/investigations/:investigationId/attachments')
export class AttachmentsController {
  constructor(
    private readonly platform: Platform,
    private readonly commands: CommandBus,
  ) {}

  @Post()
  @Allow(...INVESTIGATORS)
  @ApiConsumes('application/octet-stream')
  @ApiBody({
    description: `At most ${ATTACHMENT_LIMITS.bytes >> 20} MB.`,
    schema: { type: 'string', format: 'binary' },
  })
  @Returns(`Attach a file; an investigation takes ${ATTACHMENT_LIMITS.perInvestigation}`, attachment, 201)
  async add(
    @Authenticated() caller: Caller,
    @Param('investigationId', { schema: id }) investigationId: string,
    @QueryString({ schema: uploadQuery }) { name }: z.infer<typeof uploadQuery>,
    @Body() upload: unknown,
  ): Promise<Attachment> {
    const { database } = this.platform;
    await investigationNamed(database, investigationId);
    const content = await readUpload(upload, 'attachment', ATTACHMENT_LIMITS.bytes);
    const file = { sha256: hash('sha256', content), name, bytes: content.length };
    // The content goes first, so that the journal never names a file that is not there.
    if ((await this.attachmentsOf(investigationId)).length < ATTACHMENT_LIMITS.perInvestigation)
      await database.query('INSERT INTO surveillance.attachments VALUES ($1, $2) ON CONFLICT DO NOTHING', [
        file.sha256,
        content,
      ]);
    await this.commands.execute(new AttachToInvestigation({ investigationId, actor: caller.name, ...file }));
    return file;
  }

  @Get(':sha256')
  @Allow(...INVESTIGATORS)
  @Returns("An attachment's content, always as a download", z.string().meta({ format: 'binary' }))
  async get(
    @Param('investigationId', { schema: id }) investigationId: string,
    @Param('sha256', { schema: attachment.shape.sha256 }) sha256: string,
  ): Promise<StreamableFile> {
    const file = (await this.attachmentsOf(investigationId)).find((one) => one.sha256 === sha256);
    const select = 'SELECT content FROM surveillance.attachments WHERE sha256 = $1';
    const [row] = file ? await this.platform.database.query<{ content: Buffer }>(select, [sha256]) : [];
    if (!file || !row) throw notFound(`attachment ${sha256} in the investigation "${investigationId}"`);
    const disposition = `attachment; filename*=UTF-8''${headerText(file.name)}`;
    return new StreamableFile(row.content, { type: 'application/octet-stream', disposition });
  }

  private async attachmentsOf(investigationId: string): Promise<Attachment[]> {
    return (await stepsOf(this.platform.database, investigationId)).filter((step) => 'sha256' in step);
  }
}

/** For `fairtape verify`. */
export async function firstDamagedAttachment(sql: Sql): Promise<string | undefined> {
  const [row] = await sql.query<{ fault: string }>(
    `SELECT format('the attachment %s of the investigation %s is missing or was altered', event -> 'name', investigation_id) AS fault
     FROM ${investigationEvents.table} LEFT JOIN surveillance.attachments ON sha256 = event ->> 'sha256'
     WHERE event ->> 'sha256' IS NOT NULL AND encode(sha256(content), 'hex') IS DISTINCT FROM event ->> 'sha256' LIMIT 1`,
  );
  return row?.fault;
}
