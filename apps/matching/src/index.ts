import { Module } from '@nestjs/common';
import { addedLater } from '#lib/event-log';
import { deadLetterRoutes, listAudit, refusalsRoute, type ServiceDefinition } from '#lib/service-kit';
import {
  activity,
  knownNames,
  pairs,
  projectDailyTotals,
  streamDays,
} from './activity/daily-totals.read-model.js';
import { getProfile } from './activity/profile.api.js';
import { listRatios } from './activity/ratios.api.js';
import { changes, definitions, projectDefinitions } from './audit/definitions.read-model.js';
import { phases, projectMarketChanges } from './audit/market-changes.read-model.js';
import { checkpointBooks, checkpoints, withCheckpoints } from './books/checkpoints.read-model.js';
import { getDepth } from './books/depth.api.js';
import { keepBooks } from './books/kept-books.js';
import { getPastBook } from './books/past-book.api.js';
import { matchingRules } from './domain/index.js';
import {
  haltInstrument,
  haltProduct,
  listHalts,
  resumeInstrument,
  resumeProduct,
} from './halts/halts.api.js';
import { halts, projectHalts } from './halts/halts.read-model.js';
import { ImportsModule } from './imports/index.js';
import { OrderRecordsController } from './order-records/order-records.api.js';
import { announceCross, cancel, enterBatch, modify, place, quote } from './orders/order-entry.api.js';
import { KEEPS_RECEIPT } from './kept-receipts.js';
import { listOrderHistory } from './orders/order-history.api.js';
import { getOrder, listOrders } from './orders/orders.api.js';
import { orders, orderSteps, projectOrders } from './orders/orders.read-model.js';
import { getReplay } from './replay/replay.api.js';
import { ReportFeed } from './reports/report-feed.js';
import { ReportsController } from './reports/reports.api.js';
import { search } from './search/search.api.js';
import { locate } from './shards/locate.api.js';
import { SourcesModule } from './sources/index.js';
import { instructions, projectInstructions } from './sources/instructions.read-model.js';
import { factBatches, projectSources, sourceDays } from './sources/sources.read-model.js';
import { getTrade, listTrades, report } from './trades/trades.api.js';
import { projectTrades, trades } from './trades/trades.read-model.js';
import { getClock } from './venue/clock.api.js';
import { listInstruments } from './venue/instruments.api.js';
import { listMembers } from './venue/members.api.js';
import { listProducts, putFastMarket, putPhase } from './venue/products.api.js';
import { TablesController } from './venue/tables.api.js';
import { listClearing, listTerms } from './venue/terms.api.js';
import { define, getVenue } from './venue/venue.api.js';
import { instruments, products, projectVenue } from './venue/venue.read-model.js';

export { partForThisShard } from './shards/shard-venue.js';

@Module({
  imports: [
    getDepth,
    getPastBook,
    listHalts,
    haltProduct,
    resumeProduct,
    haltInstrument,
    resumeInstrument,
    place,
    modify,
    cancel,
    quote,
    announceCross,
    enterBatch,
    listOrderHistory,
    listOrders,
    getOrder,
    locate,
    report,
    listTrades,
    getTrade,
    getClock,
    listInstruments,
    listMembers,
    listProducts,
    putPhase,
    putFastMarket,
    listTerms,
    listClearing,
    getVenue,
    define,
    refusalsRoute(
      'matching',
      'v1/refused-orders',
      'Orders, quotes, changes and cross requests that the rules refused',
    ),
    ...deadLetterRoutes,
    ImportsModule,
    listRatios,
    getProfile,
    getReplay,
    search,
    listAudit,
    SourcesModule,
  ],
  controllers: [TablesController, ReportsController, OrderRecordsController],
  providers: [ReportFeed],
})
class MatchingModule {}

export const matchingService: ServiceDefinition<'matching'> = {
  rules: matchingRules,
  readModels: [
    products,
    instruments,
    // Steps are sealed by their order's time, so they come first.
    orderSteps,
    orders,
    trades,
    checkpoints,
    checkpointBooks,
    halts,
    definitions,
    changes,
    phases,
    activity,
    pairs,
    streamDays,
    knownNames,
    factBatches,
    sourceDays,
    instructions,
  ],
  projections: [
    // These read before they write, which holds nothing up while they come first.
    ...[projectDefinitions, projectDailyTotals, projectMarketChanges].map((one) =>
      addedLater('records', one),
    ),
    projectSources,
    withCheckpoints(projectVenue, projectOrders),
    projectInstructions,
    projectTrades,
    projectHalts,
  ],
  module: MatchingModule,
  sealing: { keepsReceipt: KEEPS_RECEIPT, beforeRemoval: keepBooks },
};
