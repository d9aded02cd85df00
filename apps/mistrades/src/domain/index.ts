import type { CommandFor } from '#lib/contracts';
import { type CommandIdentity, keyOf, type ProductRules, Refusal } from '#lib/kernel';
import { scopeOf } from './judging/scope.js';
import { MistradesMachine } from './mistrades-machine.js';
import { casesIn, unknownCase } from './records/cases.js';
import { Desk } from './records/desk.js';
import { Trades } from './records/trades.js';

export { casesNaming } from './explanation/cases-naming.js';
export { explain, explainApplication, standingOf } from './explanation/explain.js';
export { seenBy } from './explanation/members-view.js';
export { openTakeovers, tradesInCases } from './explanation/pending.js';
export { caseStatus, type Explanation, explanation } from './explanation/schema.js';
export { hasLostTrades, timesOfTradesIn } from './explanation/trade-times.js';
export { limitedTo } from './judging/deadlines.js';
export { hasParty } from './judging/scope.js';
export { Trades } from './records/trades.js';
export { adjustedTradeOf, alongChain, type MembersSide, tradingSides } from './steps/confirm.js';

function identify(command: CommandFor<'mistrades'>): CommandIdentity | undefined {
  const { type, caseId } = command;
  const label = `Case id "${caseId}"`;
  switch (command.type) {
    case 'applyForMistrade':
    case 'openMistrade':
      return { key: keyOf('case', caseId), label };
    // The case itself refuses a second one of these, with a better reason than a reused id.
    case 'decideMistrade':
    case 'rejectMistrade':
    case 'withdrawMistrade':
      return { key: keyOf(type, caseId), label, replaceable: true };
    case 'objectToMistrade':
    case 'chooseRemedy':
    case 'requestTakeover':
    case 'orderTakeover':
    case 'refuseTakeover':
      return { key: keyOf(type, caseId, command.member), label, replaceable: true };
    // Whether it is a retry depends on the prices that come of it, so the case tells.
    case 'setReferencePrice':
      return undefined;
  }
}

export const mistradesRules: ProductRules<'mistrades'> = {
  name: 'mistrades',
  follows: {
    assessments: [
      'VenueNoted',
      'ModelInputsSet',
      'TradeAssessed',
      'TradingEndNoted',
      'TradingResumptionNoted',
      'AdjustmentNoted',
    ],
  },
  identify,
  keepsRefused: ['applyForMistrade'],
  productOf(command, shelves) {
    if (command.type !== 'applyForMistrade' && command.type !== 'openMistrade') {
      return casesIn(shelves).get(command.caseId)?.product ?? unknownCase(command.caseId);
    }
    const named = scopeOf(command, new Trades(shelves));
    return named instanceof Refusal ? named : named.product;
  },
  open: (product, state, shelves) => new MistradesMachine(new Desk(product, state, shelves)),
};
