import { Module } from '@nestjs/common';
import { isSideStream } from '#lib/contracts';
import type { Projection } from '#lib/event-log';
import { ImportsController } from './imports.api.js';
import { StartImportHandler } from './start-import.js';
import { TradeCaptureReportsController } from './trade-capture-reports.api.js';
import { TradeFeed } from './trade-feed.js';

@Module({
  controllers: [ImportsController, TradeCaptureReportsController],
  providers: [StartImportHandler, TradeFeed],
})
export class ImportsModule {}

/** For the tables that show the live venue and its books. */
export const withoutImports =
  (project: Projection<'matching'>): Projection<'matching'> =>
  (sql, events) =>
    project(
      sql,
      events.filter(({ product }) => !isSideStream(product)),
    );
