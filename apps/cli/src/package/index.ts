// What `import … from 'fairtape'` gives.
export { defineDetector, factor } from '#domain/surveillance';
export type { Detector, DetectorContext, Finding, Listeners, Market, OpenOrder } from '#domain/surveillance';
export type { OrderEvidence, TradeEvidence } from '#lib/contracts';
