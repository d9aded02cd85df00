import { Module } from '@nestjs/common';
import { refusalsRoute, type ServiceDefinition } from '#lib/service-kit';
import { checkpointBooks, checkpoints, withCheckpoints } from './books/checkpoints.read-model.js';
import { DepthController, GetDepthHandler } from './books/depth.api.js';
import { GetPastBookHandler, PastBookController } from './books/past-book.api.js';
import { matchingRules } from './domain/index.js';
import { HaltsController, ListHaltsHandler } from './halts/halts.api.js';
import { halts, projectHalts } from './halts/halts.read-model.js';
import { ImportsModule, withoutImports } from './imports/index.js';
import { OrderEntryController } from './orders/order-entry.api.js';
import { GetOrderHistoryHandler, OrderHistoryController } from './orders/order-history.api.js';
import { GetOrderHandler, ListOrdersHandler, OrdersController } from './orders/orders.api.js';
import { orders, orderSteps, projectOrders } from './orders/orders.read-model.js';
import { ReportFeed } from './reports/report-feed.js';
import { ReportsController } from './reports/reports.api.js';
import { LocateController, LocateHandler } from './shards/locate.api.js';
import { GetTradeHandler, ListTradesHandler, TradesController } from './trades/trades.api.js';
import { projectTrades, trades } from './trades/trades.read-model.js';
import { ClockController } from './venue/clock.api.js';
import { InstrumentsController, ListInstrumentsHandler } from './venue/instruments.api.js';
import { ListProductsHandler, ProductsController } from './venue/products.api.js';
import { TermsController } from './venue/terms.api.js';
import { GetVenueHandler, VenueController } from './venue/venue.api.js';
import { instruments, products, projectVenue } from './venue/venue.read-model.js';

export { partForThisShard } from './shards/shard-venue.js';

@Module({
  imports: [ImportsModule],
  controllers: [
    OrderEntryController,
    OrdersController,
    OrderHistoryController,
    refusalsRoute(
      'matching',
      'v1/refused-orders',
      'Orders, quotes, changes and cross requests that the rules refused',
    ),
    TradesController,
    ReportsController,
    DepthController,
    PastBookController,
    VenueController,
    ClockController,
    ProductsController,
    TermsController,
    InstrumentsController,
    HaltsController,
    LocateController,
  ],
  providers: [
    ListOrdersHandler,
    GetOrderHandler,
    GetOrderHistoryHandler,
    ListTradesHandler,
    GetTradeHandler,
    ReportFeed,
    GetDepthHandler,
    GetPastBookHandler,
    GetVenueHandler,
    ListProductsHandler,
    ListInstrumentsHandler,
    ListHaltsHandler,
    LocateHandler,
  ],
})
class MatchingModule {}

export const matchingService: ServiceDefinition<'matching'> = {
  rules: matchingRules,
  readModels: [products, instruments, orders, orderSteps, trades, checkpoints, checkpointBooks, halts],
  projections: [withoutImports(withCheckpoints(projectVenue, projectOrders)), projectTrades, projectHalts],
  module: MatchingModule,
};
