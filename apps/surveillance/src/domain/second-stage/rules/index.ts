import type { Tunable } from '../../detector-settings.js';
import { beforeAnnouncement } from './before-announcement.js';
import { behaviourChange } from './behaviour-change.js';
import { relatedSpoofing } from './related-spoofing.js';
import { repeatedClose } from './repeated-close.js';
import { repeatedConduct } from './repeated-conduct.js';
import { returningPair } from './returning-pair.js';
import { slowRoundTrip } from './slow-round-trip.js';

export const RULES_ACROSS_DAYS = [
  returningPair,
  slowRoundTrip,
  repeatedClose,
  behaviourChange,
  beforeAnnouncement,
];

export const SECOND_STAGE: readonly Tunable[] = [relatedSpoofing, repeatedConduct, ...RULES_ACROSS_DAYS];
