import { Module } from '@nestjs/common';
import { Feeds } from './feeds.js';
import {
  listInstructions,
  listSourceDays,
  listSources,
  putTotals,
  tellFacts,
  TellFactsHandler,
} from './sources.api.js';

@Module({
  imports: [tellFacts, listSources, listSourceDays, putTotals, listInstructions],
  providers: [Feeds, TellFactsHandler],
})
export class SourcesModule {}
