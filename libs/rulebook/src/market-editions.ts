import type { MarketFigures } from '#lib/contracts';
import { conditions } from './clauses.js';
import { carriedOver, type Editions, type Provisions, secondHand } from './provision.js';

const eurex2025: Provisions<MarketFigures> = {
  defaultSelfMatchMode: secondHand('cancel-passive', conditions('3.7 (2)')),
};

export const MARKET_EDITIONS: Editions<MarketFigures> = {
  'eurex-2004': carriedOver('eurex-2025', eurex2025),
  'eurex-2005': carriedOver('eurex-2025', eurex2025),
  'eurex-2025': eurex2025,
};
