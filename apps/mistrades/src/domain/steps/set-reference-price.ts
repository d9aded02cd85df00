import { type Assessment, type CommandOf, isStrategy } from '#lib/contracts';
import { type Decision, keyOf, Refusal } from '#lib/kernel';
import {
  assess,
  hasModel,
  meanOf,
  modelReference,
  type Occasion,
  occasionOf,
  type Reference,
  tradable,
} from '#lib/valuation';
import { decimal, present } from '#lib/values';
import { type CaseTrades, completeTradesOf, invalid, partiesTo } from '../judging/scope.js';
import { alreadyDecided, type MistradeCase } from '../records/cases.js';
import type { Desk, Drafts } from '../records/desk.js';
import type { KnownTrade } from '../records/trades.js';
import { recommendAgain } from './recommend.js';
import { suspicion } from './suspect.js';

type Valuation = CommandOf<'setReferencePrice'>;

const including = (names: readonly string[] = [], name: string): string[] => [...new Set([...names, name])];

/** Mistrade regulations 1.5.2 to 1.5.4: a supervisor moves down the list of methods. */
export function setReferencePrice(
  desk: Desk,
  mistradeCase: MistradeCase,
  command: Valuation,
): Decision<'mistrades'> | Refusal {
  const { at, caseId, actor, method, price, prices, reason, range, instrument, tradeIds } = command;
  const lastValuation = JSON.stringify([actor, method, price, prices, reason, range, instrument, tradeIds]);
  const isRepeat = lastValuation === mistradeCase.lastValuation;
  const accepted = (events: Drafts): Decision<'mistrades'> => ({ events, result: { caseId } });
  if (mistradeCase.decision) return isRepeat ? accepted([]) : alreadyDecided(caseId);

  const trades = misusedField(command) ?? completeTradesOf(desk, mistradeCase);
  if (trades instanceof Refusal) return trades;
  const targets = targetsOf(desk, trades, command);
  if (targets instanceof Refusal) return targets;
  const assessments = unfitPoll(desk, trades, command) ?? assessAll(desk, targets, command);
  if (assessments instanceof Refusal) return assessments;
  // The same words may mean a new price, once the model has new inputs or the order new fills.
  const isUnchanged =
    JSON.stringify(assessments) === JSON.stringify(targets.map(({ assessment }) => assessment));
  if (isRepeat && isUnchanged) return accepted([]);

  const { product } = desk;
  const events: Drafts = [
    {
      type: 'ReferencePriceSet',
      at,
      product,
      caseId,
      actor,
      method,
      price,
      prices,
      reason,
      trades: targets.length,
    },
  ];
  for (const [index, known] of targets.entries()) {
    const {
      trade,
      assessment: { outside: wasOutside },
    } = known;
    const assessment = present(assessments[index], 'an assessment');
    desk.trades.rule({ ...known, assessment, valuedBy: including(known.valuedBy, actor) });
    events.push(
      { type: 'TradeRevalued', at, product, caseId, trade, assessment, wasOutside },
      ...suspicion(desk, trade, assessment, wasOutside, at),
    );
  }
  const valued = { ...mistradeCase, valuedBy: including(mistradeCase.valuedBy, actor), lastValuation };
  desk.cases.put(caseId, valued);
  return accepted([...events, recommendAgain(desk, valued, at)]);
}

function misusedField({ method, prices, price, reason, range }: Valuation): Refusal | undefined {
  if ((method === 'poll') !== (prices !== undefined))
    return invalid('prices: are required for a poll, and only for a poll');
  if ((method === 'discretion') !== (price !== undefined))
    return invalid('price: is required for discretion, and only for discretion');
  if (method === 'discretion' && reason === undefined) return invalid('reason: is required for discretion');
  return method !== 'discretion' && range !== undefined
    ? invalid('range: is only for discretion')
    : undefined;
}

/** All trades of one entry in one instrument share a reference, so they are revalued together. */
function targetsOf(desk: Desk, { named, followOns }: CaseTrades, command: Valuation): KnownTrade[] | Refusal {
  const { instrument, tradeIds, method } = command;
  const all = [...named, ...followOns];
  const inCase = new Set(all.map(({ trade }) => trade.tradeId));
  const stranger = tradeIds?.find((tradeId) => !inCase.has(tradeId));
  if (stranger !== undefined)
    return new Refusal('not-in-case', `Trade "${stranger}" is not part of the case.`);

  const wanted = tradeIds && new Set(tradeIds);
  const chosen = (instrument === undefined && !wanted ? named : all).filter(
    ({ trade }) =>
      (instrument ?? trade.instrument) === trade.instrument && (wanted?.has(trade.tradeId) ?? true),
  );
  const instruments = [...new Set(chosen.map(({ trade }) => trade.instrument))];
  if (instruments.length === 0)
    return new Refusal('not-in-case', `No such trade of the case is in "${instrument ?? ''}".`);
  if (instruments.length > 1 && method !== 'model') {
    return invalid(`instrument: is required, since the trades are in ${instruments.slice(0, 10).join(', ')}`);
  }

  const groupOf = ({ trade }: KnownTrade): string => keyOf(trade.entryId, trade.instrument);
  const groups = new Set(chosen.map(groupOf));
  const targets = desk.trades
    .ofSameEntries(chosen)
    .filter((known) => groups.has(groupOf(known)) && known.adjustedIn === undefined);
  return targets.length > 0
    ? targets
    : new Refusal('already-adjusted', 'These trades have been adjusted already.', 'conflict');
}

function unfitPoll(
  { venue }: Desk,
  { named, followOns }: CaseTrades,
  { prices }: Valuation,
): Refusal | undefined {
  if (!prices) return undefined;
  const { at, product } = present(named[0], "a case's trade").trade;
  const { value: size, clause } = venue.rulesAt(at, product).provisions.pollSize;
  const members = prices.map(({ member }) => member);
  if (members.length !== size || new Set(members).size !== size) {
    return new Refusal(
      'poll-size',
      `A poll takes one price each from ${size} different members (${clause}).`,
    );
  }
  const unknown = members.find((member) => !venue.members.get(member));
  if (unknown !== undefined) return new Refusal('unknown-member', `"${unknown}" is not a member.`);
  const party = partiesTo([...named, ...followOns]).find((member) => members.includes(member));
  return party === undefined
    ? undefined
    : new Refusal('polled-party', `${party} is party to the trade and cannot be polled (${clause}).`);
}

function assessAll(desk: Desk, targets: KnownTrade[], command: Valuation): Assessment[] | Refusal {
  const assessments: Assessment[] = [];
  const references = new Map<string, Reference | Refusal>();
  for (const known of targets) {
    const { trade } = known;
    const occasion = occasionOf(desk.venue, trade);
    const key = keyOf(trade.entryId, trade.instrument);
    const reference = references.get(key) ?? referenceBy(desk, occasion, known, command);
    if (reference instanceof Refusal) return reference;
    references.set(key, reference);

    const byRulebook = assess(occasion, trade.price, reference);
    if (byRulebook.range === null && command.range === undefined) {
      return new Refusal(
        'no-range',
        `The rulebook gives ${desk.product} no mistrade range. Use discretion, with a "range".`,
      );
    }
    if (byRulebook.range !== null && command.range !== undefined)
      return invalid('range: the rulebook gives one');
    assessments.push(
      byRulebook.range === null ? assess(occasion, trade.price, reference, command.range) : byRulebook,
    );
  }
  return assessments;
}

function referenceBy(
  { models }: Desk,
  occasion: Occasion,
  { trade, assessment }: KnownTrade,
  command: Valuation,
): Reference | Refusal {
  const { method, price, prices = [] } = command;
  const { clause } = occasion.rules.clauses.modelPrice;
  if (method === 'model') {
    if (!hasModel(occasion))
      return new Refusal(
        'no-model',
        `"${trade.instrument}" has no model price and goes straight to the poll.`,
      );
    return (
      modelReference(occasion, models) ??
      new Refusal(
        'no-model-inputs',
        `No model inputs for "${trade.instrument}" were in effect at ${trade.at}.`,
        'not-seen-yet',
      )
    );
  }
  const given = price === undefined ? prices.map((polled) => polled.price) : [price];
  if (
    !isStrategy(occasion.instrument) &&
    decimal(trade.price).gt(0) &&
    given.some((one) => decimal(one).lte(0))
  ) {
    return invalid(`${method === 'poll' ? 'prices' : 'price'}: must be above zero`);
  }
  if (price !== undefined) return { price: tradable(occasion, decimal(price)), method };
  if (!['model', 'poll', 'discretion'].includes(assessment.method) && modelReference(occasion, models)) {
    return new Refusal('model-first', `An option goes to the model before the poll (${clause}).`);
  }
  return { price: meanOf(occasion, given), method };
}
