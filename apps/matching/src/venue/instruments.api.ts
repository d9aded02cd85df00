import { id, instrument } from '#lib/contracts';
import { EVERYONE, tableRoute } from '#lib/service-kit';
import { instruments } from './venue.read-model.js';

const [outright, strategy] = instrument.options;
const instrumentView = outright.extend(strategy.shape).partial({ expiry: true, strategy: true, legs: true });

export const listInstruments = tableRoute({
  name: 'Instruments.list',
  path: 'GET /v1/instruments',
  roles: EVERYONE,
  summary: 'Outright instruments and strategies',
  item: instrumentView,
  filters: { product: id.optional() },
  table: instruments,
  view: (row) => row.definition,
});
