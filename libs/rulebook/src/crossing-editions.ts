import type { CrossingFigures } from '#lib/contracts';
import { carried, carriedOver, decided, type Editions, type Provisions, stated } from './provision.js';

const GAP_OR_REQUEST = 'Trading conditions 1.3.3 (5)';
const REQUEST = 'Trading conditions 1.2.3 (2)';
const OPENING = 'Trading conditions 1.2.3 (3)';

// Each edition also carries the other rule's figures, for a venue that overrides `crossingRule` alone.
const gaps = {
  futuresCrossGapSeconds: stated(5, GAP_OR_REQUEST),
  optionsCrossGapSeconds: stated(15, GAP_OR_REQUEST),
};
const minimumSizes = {
  futuresCrossMinimumSize: stated(5, REQUEST),
  crossMinimumPercentOfRequest: stated(50, REQUEST),
};

const eurex2004: Provisions<CrossingFigures> = {
  crossingRule: stated('gap-or-request', GAP_OR_REQUEST),
  crossRequestLifeSeconds: decided(600, GAP_OR_REQUEST),
  openingAuctionExempt: carried('eurex-2005', stated(true, OPENING)),
  futuresCrossWindowSeconds: stated({ earliest: 5, latest: 35 }, GAP_OR_REQUEST),
  optionsCrossWindowSeconds: stated({ earliest: 15, latest: 75 }, GAP_OR_REQUEST),
  ...gaps,
  ...carriedOver<Pick<CrossingFigures, keyof typeof minimumSizes>>('eurex-2005', minimumSizes),
};

const eurex2005: Provisions<CrossingFigures> = {
  crossingRule: stated('request', REQUEST),
  crossRequestLifeSeconds: decided(600, REQUEST),
  openingAuctionExempt: stated(true, OPENING),
  futuresCrossWindowSeconds: stated({ earliest: 5, latest: 65 }, REQUEST),
  optionsCrossWindowSeconds: stated({ earliest: 5, latest: 65 }, REQUEST),
  ...carriedOver<Pick<CrossingFigures, keyof typeof gaps>>('eurex-2004', gaps),
  ...minimumSizes,
};

export const CROSSING_EDITIONS: Editions<CrossingFigures> = {
  'eurex-2004': eurex2004,
  'eurex-2005': eurex2005,
  'eurex-2025': carriedOver('eurex-2005', eurex2005),
};
