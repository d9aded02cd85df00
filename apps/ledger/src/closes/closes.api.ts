import { day, derivedId } from '#lib/contracts';
import { STAFF, tableRoute } from '#lib/service-kit';
import { closes, dayClose } from './closes.read-model.js';

export const listCloses = tableRoute({
  name: 'Closes.list',
  path: 'GET /v1/day-closes',
  roles: STAFF,
  summary: "Each market's control totals and positions at the end of a day, as on the closes topic",
  item: dayClose,
  filters: { market: derivedId.optional(), tradingDay: day.optional() },
  table: closes,
});
