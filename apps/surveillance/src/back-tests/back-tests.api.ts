import { Body, Controller, Get, Inject, Param, Post, Query as QueryString } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import { z } from 'zod';
import { id as shortText } from '#lib/contracts';
import type { Listing } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  Listed,
  listQuery,
  notFound,
  Platform,
  Returns,
} from '#lib/service-kit';
import { readQuery } from '#lib/trade-files';
import { INVESTIGATORS } from '../access.js';
import { trialParameters } from '../domain/index.js';
import { readUpload } from '../read-upload.js';
import { BackTestRunner } from './back-test-runner.js';
import {
  type BackTest,
  backTest,
  type BackTestSummary,
  backTestSummary,
  LIMITS,
  type PeriodRequest,
  periodRequest,
} from './back-test.js';
import { type MarketReplay, uploadedFile } from './file-source.js';
import { storedPeriod } from './sources.js';

export const MARKET_REPLAY = Symbol('MarketReplay');

const backTestId = z.uuid();
const backTestQuery = listQuery({});

const fileQuery = z.strictObject({
  parameters: z
    .string()
    .describe('JSON, as in the body of POST /v1/back-tests.')
    .transform((text, context): unknown => {
      try {
        return JSON.parse(text);
      } catch {
        context.addIssue({ code: 'custom', message: 'must be JSON' });
        return z.NEVER;
      }
    })
    .pipe(trialParameters),
  ...readQuery.shape,
  name: shortText.optional().describe("The file's name, from which LOBSTER's instrument and date are read."),
});

@Controller('v1/back-tests')
export class BackTestsController {
  constructor(
    private readonly platform: Platform,
    private readonly runner: BackTestRunner,
    @Inject(MARKET_REPLAY) private readonly replay: MarketReplay,
  ) {}

  @Post()
  @Allow(...INVESTIGATORS)
  @Returns('Try parameters on a stored period; live alerts are not touched', backTestSummary, 202)
  overPeriod(
    @Authenticated() caller: Caller,
    @Body({ schema: periodRequest }) request: PeriodRequest,
  ): Promise<BackTestSummary> {
    return this.runner.start(request, caller.name, () => storedPeriod(this.platform.database, request));
  }

  @Post('file')
  @Allow(...INVESTIGATORS)
  @ApiConsumes('application/octet-stream')
  @ApiBody({
    description: 'Commands as JSON Lines in UTF-8, or an order log.',
    schema: { type: 'string', format: 'binary' },
  })
  @Returns('Try parameters on a command file or an order log', backTestSummary, 202)
  overFile(
    @Authenticated() caller: Caller,
    @QueryString({ schema: fileQuery }) { parameters, name, ...options }: z.infer<typeof fileQuery>,
    @Body() upload: unknown,
  ): Promise<BackTestSummary> {
    return this.runner.start({ parameters }, caller.name, async () =>
      uploadedFile(
        this.platform.database,
        await readUpload(upload, 'file', LIMITS.fileBytes),
        { ...options, fileName: name },
        this.replay,
      ),
    );
  }

  @Get()
  @Allow(...INVESTIGATORS)
  @Listed('Back-tests, without their results', backTestSummary)
  list(
    @QueryString({ schema: backTestQuery }) query: z.infer<typeof backTestQuery>,
  ): Listing<BackTestSummary> {
    return this.runner.store.list(query);
  }

  @Get(':backTestId')
  @Allow(...INVESTIGATORS)
  @Returns("A back-test's progress, and at its end the alerts gained, lost and changed", backTest)
  async get(@Param('backTestId', { schema: backTestId }) id: string): Promise<BackTest> {
    const found = await this.runner.store.one(id);
    if (!found) throw notFound(`back-test "${id}"`);
    return found;
  }

  @Post(':backTestId/cancel')
  @Allow(...INVESTIGATORS)
  @Returns('Stop a back-test, if it is still running', backTest)
  async cancel(@Param('backTestId', { schema: backTestId }) id: string): Promise<BackTest> {
    await this.runner.store.update(id, { status: 'cancelled' });
    return this.get(id);
  }
}
