import { ledgerRules } from '#domain/ledger';
import { matchingRules } from '#domain/matching';
import { mistradesRules } from '#domain/mistrades';
import { pricingRules } from '#domain/pricing';
import { type Detector, surveillanceRules, surveillanceRulesWith } from '#domain/surveillance';
import type { AnyRules } from '#lib/kernel';

/** Upstream first. */
export const ALL_RULES: readonly AnyRules[] = [
  matchingRules,
  surveillanceRules,
  pricingRules,
  mistradesRules,
  ledgerRules,
];

export const allRulesWith = (detectors: readonly Detector[]): AnyRules[] =>
  ALL_RULES.map((rules) => (rules === surveillanceRules ? surveillanceRulesWith(detectors) : rules));
