import { MARKET_EVENTS } from '#lib/contracts';
import { keyOf, type ProductRules, Venue } from '#lib/kernel';
import { alertFiles, unknownAlert } from './alerts/alert-file.js';
import { SETTINGS_TABLE } from './detector-settings.js';
import { ProductSurveillance } from './product-surveillance.js';

export { DetectorSettings, SETTINGS_TABLE } from './detector-settings.js';
export { FAILURES_TABLE, type Failure } from './detectors/first-stage.js';
export { DETECTORS } from './detectors/index.js';
export { ExaminationTally, TALLY_TABLES } from './examination-tally.js';
export {
  refusalOfTrial,
  Trial,
  type TrialParameters,
  trialParameters,
  type TrialResult,
  trialResult,
} from './trial.js';

/** The part of a product's state that is not a window: its parameters, and the tables of its `Venue`. */
export const LASTING_TABLES = [SETTINGS_TABLE, ...Venue.TABLES];

export const surveillanceRules: ProductRules<'surveillance'> = {
  name: 'surveillance',
  follows: {
    market: MARKET_EVENTS.map(({ shape }) => shape.type.value),
    refusals: ['OrderRefused'],
  },

  /** An analyst's retry of their last step gets its first answer, not a conflict with itself. */
  identify: (command) => ({
    key:
      command.type === 'setDetectorParameters'
        ? keyOf('parameters', command.product, command.detector, command.actor)
        : keyOf('alert', command.alertId, command.actor),
    label: 'This step',
    replaceable: true,
  }),

  productOf: (command, shelves) =>
    command.type === 'setDetectorParameters'
      ? command.product
      : (alertFiles(shelves).get(command.alertId)?.product ?? unknownAlert(command.alertId)),

  open: (product, state, shelves) => new ProductSurveillance(product, state, shelves),
};
