import { z } from 'zod';
import { id, isVenueStream, missingData, parameterValues, setDetectorParameters } from '#lib/contracts';
import { MemoryState } from '#lib/kernel';
import { commandRoute, notFound, readRoute, tableRoute, useCase } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { DETECTORS, DetectorSettings, LASTING_TABLES } from '../domain/index.js';
import { storedTables } from '../stored-tables.js';
import { detectorVersion, detectorVersions } from './versions.read-model.js';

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

export const getDetectors = readRoute({
  name: 'Detectors.list',
  path: 'GET /v1/detectors',
  roles: INVESTIGATORS,
  summary: 'The detectors, with the parameters in force for a product',
  query: z.strictObject({ product: id.optional().describe('Without it: the defaults.') }),
  returns: catalogue,
  async read({ query: { product } }, platform) {
    const state =
      product === undefined
        ? new MemoryState()
        : (await storedTables(platform.database, LASTING_TABLES, product)).get(product);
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
  },
});

export const listVersions = tableRoute({
  name: 'Detectors.versions',
  path: 'GET /v1/detectors/versions',
  roles: INVESTIGATORS,
  summary: 'Every change of parameters, with its author and reason',
  item: detectorVersion,
  filters: { product: id.optional(), detector: id.optional() },
  table: detectorVersions,
});

class SetDetectorParameters extends useCase('setDetectorParameters') {}

export const changeParameters = commandRoute({
  name: 'Detectors.change',
  path: 'POST /v1/detectors/versions',
  roles: ['supervisor'],
  summary: "Change a detector's parameters for one product",
  body: setDetectorParameters.omit({ type: true, actor: true }),
  returns: z.object({ version: z.int() }),
  status: 201,
  command: ({ body, caller }) => new SetDetectorParameters({ ...body, actor: caller.name }),
  answer: ({ result }) => result,
});
