import { isInvestigationCommand, MARKET_EVENTS, productBehind } from '#lib/contracts';
import { type ProductRules } from '#lib/kernel';
import { alertFiles, unknownAlert } from './alerts/alert-file.js';
import type { Detector } from './detectors/detector.js';
import { DETECTORS } from './detectors/index.js';
import { identify } from './identify.js';
import type { Horizon } from './second-stage/summaries/summariser.js';
import { SurveillanceMachine } from './surveillance-machine.js';
import { VENUE_WIDE } from './venue-wide.js';

export {
  DEFAULTS_TABLE,
  DetectorSettings,
  type Scope,
  SETTINGS_TABLES,
  type Tunable,
} from './detector-settings.js';
export {
  defineDetector,
  type Detector,
  type DetectorContext,
  type Finding,
  type Listeners,
} from './detectors/detector.js';
export type { Market, OpenOrder } from './detectors/market.js';
export { factor } from './detectors/scoring.js';
export { ANNOUNCEMENTS_TABLE } from './second-stage/product-history.js';
export type { Horizon };
export { tunablesWith } from './surveillance-machine.js';
export { VENUE_WIDE } from './venue-wide.js';
export { FAILED_TABLE, FailedDetectors } from './failed-detectors.js';
export { DETECTORS } from './detectors/index.js';
export { ExaminationTally, TALLY_TABLES } from './examination-tally.js';
export {
  keyOfAlert,
  LASTING_TABLES,
  refusalOfTrial,
  Trial,
  type TrialAlert,
  type TrialParameters,
  trialParameters,
  type TrialResult,
  trialResult,
} from './trial.js';

/** `detectors` are those of the first stage. */
export const surveillanceRulesWith = (
  detectors: readonly Detector[],
  horizon?: Horizon,
): ProductRules<'surveillance'> => ({
  name: 'surveillance',
  follows: {
    market: [...MARKET_EVENTS.map(({ shape }) => shape.type.value), 'TradeRetold', 'FactsObserved'],
    refusals: ['OrderRefused'],
  },

  identify,

  productOf(command, shelves) {
    if (isInvestigationCommand(command)) return VENUE_WIDE;
    if (command.type === 'setDetectorParameters') return command.product ?? VENUE_WIDE;
    if (command.type === 'raiseAlert' || command.type === 'noteAnnouncement') return command.product;
    return alertFiles(shelves).get(command.alertId)?.product ?? unknownAlert(command.alertId);
  },

  companionsOf: (stream) => [...new Set([VENUE_WIDE, productBehind(stream)])].filter((one) => one !== stream),

  open: (stream, _state, shelves, stateOf) =>
    new SurveillanceMachine(stream, stateOf, shelves, detectors, horizon),
});

export const surveillanceRules = surveillanceRulesWith(DETECTORS);
