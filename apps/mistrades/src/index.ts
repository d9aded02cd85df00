import { Module } from '@nestjs/common';
import { refusalsRoute, type ServiceDefinition } from '#lib/service-kit';
import { adjustments, projectAdjustments } from './adjustments/adjustments.read-model.js';
import { getConfirmation } from './adjustments/confirmation.api.js';
import { listCorrections } from './adjustments/corrections.api.js';
import { projectPublication, publication } from './adjustments/publication.read-model.js';
import { previewApplication } from './cases/application-preview.api.js';
import { CaseGauges } from './cases/case-gauges.js';
import { explainCase, listCases } from './cases/case-queries.api.js';
import {
  apply,
  choose,
  decide,
  imposeTakeover,
  object,
  open,
  refuseTakeover,
  reject,
  takeOver,
  value,
  withdraw,
} from './cases/case-steps.api.js';
import { needsOfOpenCases } from './cases/case-needs.js';
import { cases, projectCases } from './cases/cases.read-model.js';
import { findTradesInCases, listTakeovers } from './cases/pending.api.js';
import { mistradesRules } from './domain/index.js';
import { listHistory } from './history/history.api.js';
import { history, projectHistory } from './history/history.read-model.js';
import { listSuspects } from './suspects/suspects.api.js';
import { lateLimits, projectSuspects, suspects } from './suspects/suspects.read-model.js';

@Module({
  imports: [
    getConfirmation,
    listCorrections,
    previewApplication,
    listCases,
    findTradesInCases,
    listTakeovers,
    explainCase,
    apply,
    open,
    withdraw,
    object,
    value,
    decide,
    reject,
    choose,
    takeOver,
    imposeTakeover,
    refuseTakeover,
    listHistory,
    listSuspects,
    refusalsRoute(
      'mistrades',
      'v1/refused-applications',
      'Applications that were refused before they became a case',
    ),
  ],
  providers: [CaseGauges],
})
class MistradesModule {}

export const mistradesService: ServiceDefinition<'mistrades'> = {
  rules: mistradesRules,
  readModels: [suspects, lateLimits, cases, history, adjustments, publication],
  projections: [projectSuspects, projectCases, projectHistory, projectAdjustments, projectPublication],
  module: MistradesModule,
  sealing: {
    shelves: { trades: `coalesce(value ->> 'at', value -> 'trade' ->> 'at')` },
    needs: needsOfOpenCases,
  },
};
