import type { Type } from '@nestjs/common';
import { z } from 'zod';
import {
  type Command,
  freeText,
  id,
  isSideStream,
  type ParameterValues,
  productBehind,
} from '#lib/contracts';
import { Refusal, statesIn, Venue } from '#lib/kernel';
import { commandRoute, notFound, type Platform, Problem, SubmitCommands } from '#lib/service-kit';
import { detectorVersions } from '../detectors/versions.read-model.js';
import { DetectorSettings, type Scope, type Tunable, VENUE_WIDE } from '../domain/index.js';
import { lastingStates } from '../stored-tables.js';
import { BackTestStore } from './back-test-store.js';
import type { BackTest } from './back-test.js';

type Setting = Extract<Command, { type: 'setDetectorParameters' }>;
type Change = Omit<Setting, 'type' | 'actor' | 'reason'>;

class AdoptBackTest extends SubmitCommands<Setting> {}

/** What it showed holds only while the parameters that it was compared with do. */
async function requireCurrent(
  { database }: Platform,
  { backTestId, status, startedAt, request }: BackTest,
): Promise<void> {
  if (status !== 'done')
    throw new Problem(
      409,
      'not-done',
      `Only a finished back-test can be put in force, and this one is ${status}.`,
    );
  const [newer] = await database.query<{ detector: string; actor: string; backTestId: string | null }>(
    `SELECT detector, actor, back_test_id AS "backTestId" FROM ${detectorVersions.table}
     WHERE at > $1 AND detector = ANY($2) AND coalesce(product IN ($3, $4), true) ORDER BY ordinal DESC LIMIT 1`,
    [
      startedAt,
      Object.keys(request.parameters),
      request.product && productBehind(request.product),
      VENUE_WIDE,
    ],
  );
  if (newer?.backTestId === backTestId)
    throw new Problem(409, 'already-in-force', 'This back-test is in force already.');
  if (newer)
    throw new Problem(
      409,
      'out-of-date',
      `${newer.actor} has changed ${newer.detector} since this back-test began. Run it again.`,
    );
}

/** A test of all products tried its values in each, so groups and products give up their own. */
async function changesFor(
  platform: Platform,
  { request }: BackTest,
  detectors: readonly Tunable[],
): Promise<Change[]> {
  const only = request.product && productBehind(request.product);
  const states = await lastingStates(platform.database, only);
  const products = [...states].flatMap(([stream, state]) =>
    isSideStream(stream) ? [] : (new Venue(state).product(stream) ?? []),
  );
  const groups = new Set(products.flatMap(({ group }) => group ?? []));
  const narrower: Scope[] = only
    ? []
    : [...Array.from(groups, (group) => ({ group })), ...products.map(({ id }) => ({ product: id }))];
  const settingsOf = ({ product = VENUE_WIDE }: Scope): DetectorSettings =>
    new DetectorSettings(product, statesIn(states), detectors);

  return Object.entries(request.parameters).flatMap(([name, tried]) => {
    const detector = detectors.find((one) => one.name === name);
    if (!detector) throw notFound(`detector "${name}"`);
    const change = (scope: Scope, parameters: ParameterValues, inherit?: string[]): Change => ({
      ...scope,
      detector: name,
      parameters,
      inherit,
      expectedVersion: settingsOf(scope).in(scope, detector).version,
    });
    const givenUp = narrower.flatMap((scope) => {
      const inherit = Object.keys(settingsOf(scope).overridesOf(scope, name)).filter(
        (parameter) => parameter in tried,
      );
      return inherit.length > 0 ? [change(scope, {}, inherit)] : [];
    });
    return [change({ product: only }, tried), ...givenUp];
  });
}

export const adoptBackTest = (detectors: readonly Tunable[]): Type =>
  commandRoute({
    name: 'BackTests.adopt',
    path: 'POST /v1/back-tests/:backTestId/adoption',
    roles: ['supervisor'],
    summary: "Put a finished back-test's parameters in force, for its product or else for the whole venue",
    params: { backTestId: z.uuid() },
    body: z.strictObject({ reason: freeText }),
    returns: z.object({
      versions: z.array(
        z.object({ detector: id, product: id.optional(), group: id.optional(), version: z.int() }),
      ),
    }),
    status: 201,
    async command({ params: { backTestId }, body: { reason }, caller }, platform) {
      await platform.tablesCaughtUp('surveillance');
      const backTest = await new BackTestStore(platform.database).one(backTestId);
      if (!backTest) throw notFound(`back-test "${backTestId}"`);
      await requireCurrent(platform, backTest);
      const changes = await changesFor(platform, backTest, detectors);
      return new AdoptBackTest(
        changes.map((change) => ({
          type: 'setDetectorParameters',
          ...change,
          backTestId,
          reason,
          actor: caller.name,
        })),
      );
    },
    answer(answers, { commands }) {
      const refusals = answers.filter((answer) => answer instanceof Refusal);
      const [refusal] = refusals;
      if (!refusal)
        return {
          versions: commands.map(({ detector, product, group, expectedVersion }) => ({
            detector,
            product,
            group,
            version: expectedVersion + 1,
          })),
        };
      const made = answers.length - refusals.length;
      throw new Problem(
        409,
        refusal.code,
        `${made} of ${answers.length} changes were made. The first refused: ${refusal.message}`,
      );
    },
  });
