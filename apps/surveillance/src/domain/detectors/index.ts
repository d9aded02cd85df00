import { markingTheClose } from './close/marking-the-close.js';
import { crossingBreach } from './crossing-breach.js';
import type { Detector } from './detector.js';
import { frontRunning } from './front-running/front-running.js';
import { largeMeeting } from './large-meeting.js';
import { momentumIgnition } from './ignition/momentum-ignition.js';
import { moneyPass } from './money-pass.js';
import { preArranged } from './pre-arranged.js';
import { quoteStuffing } from './quote-stuffing.js';
import { roundTrip } from './round-trip.js';
import { sameOwner } from './same-owner.js';
import { spoofing } from './spoofing/spoofing.js';
import { trailingWall } from './spoofing/trailing-wall.js';
import { unusedCrossRequest } from './unused-cross-request.js';

export const DETECTORS: readonly Detector[] = [
  crossingBreach,
  preArranged,
  sameOwner,
  roundTrip,
  spoofing,
  markingTheClose,
  unusedCrossRequest,
  trailingWall,
  frontRunning,
  momentumIgnition,
  quoteStuffing,
  moneyPass,
  largeMeeting,
];
