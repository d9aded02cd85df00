import type { ServiceName } from '#lib/contracts';
import type { AnyService } from '#lib/service-kit';

/** A process loads only the services that it runs. */
const LOADERS: Partial<Record<ServiceName, () => Promise<AnyService>>> = {
  matching: async () => (await import('#app/matching')).matchingService,

  surveillance: async () =>
    (await import('#app/surveillance')).surveillanceService(
      (await import('./replay/market-replay.js')).marketReplay,
      await (await import('./own-detectors.js')).allDetectors(),
    ),

  pricing: async () => (await import('#app/pricing')).pricingService,
  mistrades: async () => (await import('#app/mistrades')).mistradesService,

  ledger: async () => (await import('#app/ledger')).ledgerService,
};

export const loadServices = (names: readonly ServiceName[]): Promise<AnyService[]> =>
  Promise.all(names.flatMap((name) => LOADERS[name]?.() ?? []));
