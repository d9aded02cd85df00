import { readProducts } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import { Problem, readRoute } from '#lib/service-kit';
import { present } from '#lib/values';
import { explainApplication, explanation, seenBy } from '../domain/index.js';
import { application, applicationBy } from './application.js';

export const previewApplication = readRoute({
  name: 'ApplicationPreview.preview',
  path: 'POST /v1/mistrades/preview',
  roles: ['member', 'supervisor'],
  summary: 'The case that an application would open now, with its warnings. It keeps no deadline',
  body: application.partial({ caseId: true, trader: true, reason: true }),
  returns: explanation,
  async read({ caller, body }, { database, clock }) {
    const applied = applicationBy(caller, {
      caseId: 'preview',
      trader: caller.name,
      reason: 'Preview',
      ...body,
    });
    const command = { ...applied, at: clock.now() };
    const whole = await readProducts(database, 'mistrades', (stateOf, shelves) =>
      explainApplication(stateOf, shelves, command),
    );
    if (whole instanceof Refusal) throw Problem.from(whole);
    return applied.actor === undefined
      ? present(seenBy(applied.member, whole), "the applicant's view")
      : whole;
  },
});
