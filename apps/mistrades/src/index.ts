import { Module } from '@nestjs/common';
import { refusalsRoute, type ServiceDefinition } from '#lib/service-kit';
import { adjustments, projectAdjustments } from './adjustments/adjustments.read-model.js';
import { ConfirmationController, GetConfirmationHandler } from './adjustments/confirmation.api.js';
import { CorrectionsController, ListCorrectionsHandler } from './adjustments/corrections.api.js';
import { projectPublication, publication } from './adjustments/publication.read-model.js';
import { ApplicationPreviewController, PreviewApplicationHandler } from './cases/application-preview.api.js';
import { CaseGauges } from './cases/case-gauges.js';
import { CaseQueriesController, ExplainCaseHandler, ListCasesHandler } from './cases/case-queries.api.js';
import { CaseStepsController } from './cases/case-steps.api.js';
import { cases, projectCases } from './cases/cases.read-model.js';
import { mistradesRules } from './domain/index.js';
import { HistoryController, ListHistoryHandler } from './history/history.api.js';
import { history, projectHistory } from './history/history.read-model.js';
import { ListSuspectsHandler, SuspectsController } from './suspects/suspects.api.js';
import { lateLimits, projectSuspects, suspects } from './suspects/suspects.read-model.js';

@Module({
  controllers: [
    SuspectsController,
    CaseStepsController,
    ApplicationPreviewController,
    CaseQueriesController,
    HistoryController,
    refusalsRoute(
      'mistrades',
      'v1/refused-applications',
      'Applications that were refused before they became a case',
    ),
    ConfirmationController,
    CorrectionsController,
  ],
  providers: [
    ListSuspectsHandler,
    ListCasesHandler,
    ExplainCaseHandler,
    PreviewApplicationHandler,
    ListHistoryHandler,
    GetConfirmationHandler,
    ListCorrectionsHandler,
    CaseGauges,
  ],
})
class MistradesModule {}

export const mistradesService: ServiceDefinition<'mistrades'> = {
  rules: mistradesRules,
  readModels: [suspects, lateLimits, cases, history, adjustments, publication],
  projections: [projectSuspects, projectCases, projectHistory, projectAdjustments, projectPublication],
  module: MistradesModule,
};
