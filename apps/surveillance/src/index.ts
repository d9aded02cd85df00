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
import {
  announcements,
  listAnnouncements,
  noteAnnouncements,
  projectAnnouncements,
} from './announcements/announcements.js';
import { adoptBackTest } from './back-tests/adoption.api.js';
import { BackTestRunner, FIRST_STAGE } from './back-tests/back-test-runner.js';
import { BackTestsController, MARKET_REPLAY } from './back-tests/back-tests.api.js';
import type { MarketReplay } from './back-tests/file-source.js';
import { baselines, listBaselines, projectBaselines } from './baselines/baselines.js';
import { CoverageAlarm } from './coverage/coverage-alarm.js';
import { getCoverage } from './coverage/coverage.api.js';
import { examinations, examinedTotals, projectExaminations } from './coverage/examinations.read-model.js';
import { oddities, projectOddities } from './coverage/oddities.read-model.js';
import { changeParameters, getDetectors, listVersions } from './detectors/detectors.api.js';
import { detectorVersions, projectDetectorVersions } from './detectors/versions.read-model.js';
import { type Detector, surveillanceRulesWith, tunablesWith } from './domain/index.js';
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

/** `detectors` are those of the first stage: the built-in ones and the user's own. */
export function surveillanceService(
  marketReplay: MarketReplay,
  detectors: readonly Detector[],
): ServiceDefinition<'surveillance'> {
  const tunables = tunablesWith(detectors);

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
      getDetectors(tunables),
      listVersions(tunables),
      adoptBackTest(tunables),
      listBaselines,
      listAnnouncements,
      noteAnnouncements,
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
      { provide: FIRST_STAGE, useValue: detectors },
      { provide: MARKET_REPLAY, useValue: marketReplay },
      WebhookRegister,
      WebhookCourier,
    ],
  })
  class SurveillanceModule {}

  return {
    rules: surveillanceRulesWith(detectors),
    readModels: [
      verdicts,
      alerts,
      alertEvents,
      investigations,
      investigationEvents,
      detectorVersions,
      examinations,
      examinedTotals,
      oddities,
      parameterChanges,
      baselines,
      announcements,
    ],
    projections: [
      projectVerdicts,
      projectAlerts,
      projectInvestigations,
      projectDetectorVersions,
      projectOddities,
      projectExaminations,
      projectParameterChanges,
      projectBaselines,
      projectAnnouncements,
    ],
    module: SurveillanceModule,
    sealing: { needs: needsOfOpenWork },
    audit: firstDamagedAttachment,
  };
}
