import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#lib/service-kit';
import { auditLedger } from './audit.js';
import { listCloses } from './closes/closes.api.js';
import { closes, projectCloses } from './closes/closes.read-model.js';
import { listContracts } from './contracts/contracts.api.js';
import { contracts, projectContracts } from './contracts/contracts.read-model.js';
import { ledgerRules } from './domain/index.js';
import { listFees } from './fees/fees.api.js';
import { fees, projectFees } from './fees/fees.read-model.js';
import { listPositions } from './positions/positions.api.js';
import { positions, projectPositions } from './positions/positions.read-model.js';
import { listHolds, listSealedDays } from './sealed-days/sealed-days.api.js';
import { dailyTotals, projectDailyTotals } from './statements/daily-totals.read-model.js';
import { getStatement } from './statements/statement.api.js';
import { getTrialBalance } from './statements/trial-balance.api.js';

export { dueCloses } from './closes/due-closes.js';

@Module({
  imports: [
    listContracts,
    listFees,
    listPositions,
    getStatement,
    getTrialBalance,
    listCloses,
    listSealedDays,
    listHolds,
  ],
})
class LedgerModule {}

export const ledgerService: ServiceDefinition<'ledger'> = {
  rules: ledgerRules,
  readModels: [fees, dailyTotals, contracts, positions, closes],
  projections: [projectFees, projectDailyTotals, projectContracts, projectPositions, projectCloses],
  module: LedgerModule,
  audit: auditLedger,
};
