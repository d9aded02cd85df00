import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#lib/service-kit';
import { listAssessments } from './assessments/assessments.api.js';
import { assessments, projectAssessments } from './assessments/assessments.read-model.js';
import { getBand } from './bands/band.api.js';
import { fastMarkets, instruments, projectMarket } from './bands/market.read-model.js';
import { pricingRules } from './domain/index.js';
import { listInputs, setInputs, setManyInputs } from './model-inputs/model-inputs.api.js';
import { allInputs, projectModelInputs } from './model-inputs/model-inputs.read-model.js';
import { getRulesInForce } from './rulebook/rulebook.api.js';

@Module({
  imports: [listAssessments, getBand, setInputs, setManyInputs, listInputs, getRulesInForce],
})
class PricingModule {}

export const pricingService: ServiceDefinition<'pricing'> = {
  rules: pricingRules,
  readModels: [assessments, instruments, fastMarkets, allInputs],
  projections: [projectAssessments, projectMarket, projectModelInputs],
  module: PricingModule,
  // A page's key has its trading day, and only that day reads it.
  sealing: { shelves: { 'tape-pages': `split_part(key, E'\\x1f', 2) || 'T12:00:00.000000000Z'` } },
};
