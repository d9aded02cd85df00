import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#lib/service-kit';
import { countAlerts, getAlert, listAlerts } from './alerts/alerts.api.js';
import { needsOfOpenWork } from './alerts/alert-needs.js';
import { alertEvents, alerts, projectAlerts } from './alerts/alerts.read-model.js';
import { listAssignees } from './alerts/assignees.api.js';
import { alertStatistics } from './alerts/statistics.api.js';
import { takeStep, takeSteps } from './alerts/steps.api.js';
import { takeTip } from './alerts/tips.api.js';
import { parameterChanges, projectParameterChanges } from './audit/parameter-changes.read-model.js';
import { BackTestRunner } from './back-tests/back-test-runner.js';
import { BackTestsController, MARKET_REPLAY } from './back-tests/back-tests.api.js';
import type { MarketReplay } from './back-tests/sources.js';
import { CoverageAlarm } from './coverage/coverage-alarm.js';
import { getCoverage } from './coverage/coverage.api.js';
import { examinations, examinedTotals, projectExaminations } from './coverage/examinations.read-model.js';
import { changeParameters, getDetectors, listVersions } from './detectors/detectors.api.js';
import { detectorVersions, projectDetectorVersions } from './detectors/versions.read-model.js';
import { surveillanceRules } from './domain/index.js';
import { alertPack, alertStor, investigationPack, investigationStor } from './exports/exports.api.js';
import { AttachmentsController, firstDamagedAttachment } from './investigations/attachments.api.js';
import {
  getInvestigation,
  listInvestigations,
  startInvestigation,
  takeInvestigationStep,
} from './investigations/investigations.api.js';
import {
  investigationEvents,
  investigations,
  projectInvestigations,
} from './investigations/investigations.read-model.js';
import { listVerdicts } from './verdicts/verdicts.api.js';
import { projectVerdicts, verdicts } from './verdicts/verdicts.read-model.js';
import { WebhookCourier } from './webhooks/webhook-courier.js';
import { WebhookRegister } from './webhooks/webhook-register.js';
import { WebhooksController } from './webhooks/webhooks.api.js';

export type { MarketReplay };

export function surveillanceService(marketReplay: MarketReplay): ServiceDefinition<'surveillance'> {
  @Module({
    imports: [
      listAlerts,
      countAlerts,
      alertStatistics,
      getAlert,
      takeTip,
      listAssignees,
      listInvestigations,
      getInvestigation,
      startInvestigation,
      takeInvestigationStep,
      takeStep,
      takeSteps,
      getCoverage,
      getDetectors,
      listVersions,
      changeParameters,
      alertPack,
      investigationPack,
      alertStor,
      investigationStor,
      listVerdicts,
    ],
    controllers: [AttachmentsController, BackTestsController, WebhooksController],
    providers: [
      CoverageAlarm,
      BackTestRunner,
      { provide: MARKET_REPLAY, useValue: marketReplay },
      WebhookRegister,
      WebhookCourier,
    ],
  })
  class SurveillanceModule {}

  return {
    rules: surveillanceRules,
    readModels: [
      verdicts,
      alerts,
      alertEvents,
      investigations,
      investigationEvents,
      detectorVersions,
      examinations,
      examinedTotals,
      parameterChanges,
    ],
    projections: [
      projectVerdicts,
      projectAlerts,
      projectInvestigations,
      projectDetectorVersions,
      projectExaminations,
      projectParameterChanges,
    ],
    module: SurveillanceModule,
    sealing: { needs: needsOfOpenWork },
    audit: firstDamagedAttachment,
  };
}
