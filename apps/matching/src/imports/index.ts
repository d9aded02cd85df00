import { Module } from '@nestjs/common';
import { ImportsController } from './imports.api.js';
import { StartImportHandler } from './start-import.js';
import { TradeCaptureReportsController } from './trade-capture-reports.api.js';

@Module({
  controllers: [ImportsController, TradeCaptureReportsController],
  providers: [StartImportHandler],
})
export class ImportsModule {}
