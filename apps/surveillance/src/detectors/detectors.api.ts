import { Body, Controller, Get, Post, Query as QueryString } from '@nestjs/common';
import { CommandBus, type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { id, isVenueStream, missingData, parameterValues, setDetectorParameters } from '#lib/contracts';
import type { Listing } from '#lib/database';
import { MemoryState } from '#lib/kernel';
import {
  Allow,
  Authenticated,
  type Caller,
  Listed,
  listQuery,
  notFound,
  Platform,
  Returns,
  SubmitCommand,
} from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { DETECTORS, DetectorSettings, LASTING_TABLES } from '../domain/index.js';
import { storedTables } from '../stored-tables.js';
import { type DetectorVersion, detectorVersion, detectorVersions } from './versions.read-model.js';

const catalogue = z.object({
  items: z.array(
    z.object({
      detector: id,
      description: z.string(),
      needs: z.array(missingData),
      version: z.int().describe('0 stands for the defaults.'),
      parameters: parameterValues,
      schema: z
        .record(z.string(), z.unknown())
        .describe("JSON Schema with each parameter's meaning, bounds and default."),
    }),
  ),
});
type Catalogue = z.infer<typeof catalogue>;

const catalogueQuery = z.strictObject({ product: id.optional().describe('Without it: the defaults.') });
const versionQuery = listQuery({ product: id.optional(), detector: id.optional() });
type VersionQuery = z.infer<typeof versionQuery>;
const newVersion = setDetectorParameters.omit({ type: true, actor: true });

class GetDetectors extends Query<Catalogue> {
  constructor(readonly product: string | undefined) {
    super();
  }
}

@QueryHandler(GetDetectors)
export class GetDetectorsHandler implements IQueryHandler<GetDetectors> {
  constructor(private readonly platform: Platform) {}

  async execute({ product }: GetDetectors): Promise<Catalogue> {
    const state =
      product === undefined
        ? new MemoryState()
        : (await storedTables(this.platform.database, LASTING_TABLES, product)).get(product);
    if (!state || isVenueStream(product ?? '')) throw notFound(`product "${product ?? ''}"`);
    const settings = new DetectorSettings(state);
    const items = DETECTORS.map((detector) => {
      const { name, description, needs, parameters } = detector;
      return {
        detector: name,
        description,
        needs,
        ...settings.of(detector),
        schema: z.toJSONSchema(parameters, { io: 'input' }),
      };
    });
    return { items };
  }
}

class ListDetectorVersions extends Query<Listing<DetectorVersion>> {
  constructor(readonly query: VersionQuery) {
    super();
  }
}

@QueryHandler(ListDetectorVersions)
export class ListDetectorVersionsHandler implements IQueryHandler<ListDetectorVersions> {
  constructor(private readonly platform: Platform) {}

  execute({ query }: ListDetectorVersions): Promise<Listing<DetectorVersion>> {
    const { product, detector } = query;
    return Promise.resolve(
      detectorVersions.list(this.platform.database, query, { product, detector }, (row) => row),
    );
  }
}

@Controller('v1/detectors')
export class DetectorsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly commands: CommandBus,
  ) {}

  @Get()
  @Allow(...INVESTIGATORS)
  @Returns('The detectors, with the parameters in force for a product', catalogue)
  list(
    @QueryString({ schema: catalogueQuery }) { product }: z.infer<typeof catalogueQuery>,
  ): Promise<Catalogue> {
    return this.queries.execute(new GetDetectors(product));
  }

  @Get('versions')
  @Allow(...INVESTIGATORS)
  @Listed('Every change of parameters, with its author and reason', detectorVersion)
  versions(@QueryString({ schema: versionQuery }) query: VersionQuery): Promise<Listing<DetectorVersion>> {
    return this.queries.execute(new ListDetectorVersions(query));
  }

  @Post('versions')
  @Allow('supervisor')
  @Returns("Change a detector's parameters for one product", z.object({ version: z.int() }), 201)
  async change(
    @Authenticated() caller: Caller,
    @Body({ schema: newVersion }) body: z.infer<typeof newVersion>,
  ): Promise<object | undefined> {
    const command = { type: 'setDetectorParameters', ...body, actor: caller.name } as const;
    return (await this.commands.execute(new SubmitCommand(command))).result;
  }
}
