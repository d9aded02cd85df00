import type { Type } from '@nestjs/common';
import { z } from 'zod';
import { alertRaised, id, missingData, parameterValues, setDetectorParameters } from '#lib/contracts';
import { statesIn, Venue } from '#lib/kernel';
import {
  commandRoute,
  listRoute,
  notFound,
  type Platform,
  Problem,
  readRoute,
  useCase,
} from '#lib/service-kit';
import { Listing } from '#lib/database';
import { INVESTIGATORS } from '../access.js';
import { DetectorSettings, type Scope, type Tunable, VENUE_WIDE } from '../domain/index.js';
import { lastingStates } from '../stored-tables.js';
import { detectorVersions, shownVersion, versionShown } from './versions.read-model.js';

const catalogue = z.object({
  items: z.array(
    z.object({
      detector: id,
      description: z.string(),
      needs: z.array(missingData),
      version: z.int().describe('Of the scope asked for; 0 if nothing was ever set there.'),
      inherits: alertRaised.shape.inherits,
      parameters: parameterValues,
      overrides: parameterValues.describe('Those that the scope sets itself.'),
      schema: z
        .record(z.string(), z.unknown())
        .describe("JSON Schema with each parameter's meaning, bounds and default."),
    }),
  ),
});

/** A group is the products that name it, so one that none names is a slip of the pen. */
async function requireScope({ database }: Platform, { product, group }: Scope): Promise<void> {
  if (group === undefined) return;
  if (product !== undefined)
    throw new Problem(400, 'invalid-request', 'group: cannot be given beside a product');
  const states = [...(await lastingStates(database))];
  if (!states.some(([stream, state]) => new Venue(state).product(stream)?.group === group))
    throw notFound(`product in the group "${group}"`);
}

export const getDetectors = (detectors: readonly Tunable[]): Type =>
  readRoute({
    name: 'Detectors.list',
    path: 'GET /v1/detectors',
    roles: INVESTIGATORS,
    summary: 'The detectors, with the parameters in force for a product, a group or else the venue',
    query: z.strictObject({ product: id.optional(), group: id.optional() }),
    returns: catalogue,
    async read({ query: scope }, platform) {
      await requireScope(platform, scope);
      const { product = VENUE_WIDE } = scope;
      const stateOf = statesIn(await lastingStates(platform.database, product));
      if (scope.product !== undefined && !new Venue(stateOf(product)).product(product))
        throw notFound(`product "${product}"`);
      const settings = new DetectorSettings(product, stateOf, detectors);
      const items = detectors.map((detector) => {
        const { name, description, needs, parameters } = detector;
        return {
          detector: name,
          description,
          needs,
          ...settings.in(scope, detector),
          overrides: settings.overridesOf(scope, name),
          schema: z.toJSONSchema(parameters, { io: 'input' }),
        };
      });
      return { items };
    },
  });

export const listVersions = (detectors: readonly Tunable[]): Type =>
  listRoute({
    name: 'Detectors.versions',
    path: 'GET /v1/detectors/versions',
    roles: INVESTIGATORS,
    summary: 'Every change of parameters, with what changed, its author and its reason',
    item: shownVersion,
    filters: {
      product: id.optional(),
      group: id.optional(),
      scope: z.enum(['venue']).optional().describe('Only those for the whole venue.'),
      detector: id.optional(),
    },
    read({ query }, { database }) {
      const { product, group, scope, detector } = query;
      const filter = scope
        ? { product: VENUE_WIDE, groupName: '', detector }
        : { product, groupName: group, detector };
      const rows = detectorVersions.list(database, query, filter, (row) => row);
      return new Listing(query, async (paging) => {
        const { items, next } = await rows.read(paging);
        return { items: await Promise.all(items.map((row) => versionShown(database, row, detectors))), next };
      });
    },
  });

class SetDetectorParameters extends useCase('setDetectorParameters') {}

export const changeParameters = commandRoute({
  name: 'Detectors.change',
  path: 'POST /v1/detectors/versions',
  roles: ['supervisor'],
  summary: "Change a detector's parameters for a product, a group or else the venue",
  body: setDetectorParameters.omit({ type: true, actor: true, backTestId: true }),
  returns: z.object({ version: z.int() }),
  status: 201,
  async command({ body, caller }, platform) {
    if (body.group !== undefined) await platform.tablesCaughtUp('surveillance');
    await requireScope(platform, body);
    return new SetDetectorParameters({ ...body, actor: caller.name });
  },
  answer: ({ result }) => result,
});
