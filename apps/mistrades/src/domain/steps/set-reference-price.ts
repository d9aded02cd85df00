import { type Assessment, type CommandOf, isStrategy, type Trade } from '#lib/contracts';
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
import { type TradesInScope, completeTradesOf, invalid, partiesTo } from '../judging/scope.js';
import { type MistradeCase, noLongerOpen, wordsOf } from '../records/cases.js';
import type { Desk, Drafts } from '../records/desk.js';
import { type KnownTrade, referenceEntryOf } from '../records/trades.js';
import { suspicion } from './suspect.js';

type Valuing = CommandOf<'setReferencePrice'>;

/** The trades that share a reference have the same key. */
const referenceKey = (known: KnownTrade): string => keyOf(referenceEntryOf(known), known.trade.instrument);

/** A stored intervention may not say. It was then made when the model had to come before a poll. */
const isModelTried = ({ modelTried, assessment: { method } }: KnownTrade): boolean =>
  method === 'model' || (modelTried ?? (method === 'poll' || method === 'discretion'));

/** Trading conditions 2.2 (2): each link of a clearing chain has a contract of its own on the same terms. */
const hasContractIn = ({ buy, sell }: Trade, member: string): boolean =>
  [buy, sell].some((party) => party.member === member || party.clearingChain.includes(member));

/** Without a range the model cannot be tried, and only discretion can supply one. */
const awaitsModel = (models: Desk['models'], occasion: Occasion, known: KnownTrade): boolean =>
  !isModelTried(known) &&
  assess(occasion, known.trade.price, modelReference(occasion, models)).outside !== null;

/** The methods that are open for at least one of the trades. */
export function methodsFor({ venue, models }: Desk, trades: KnownTrade[]): Valuing['method'][] {
  const standing = trades.filter(({ adjustedIn }) => adjustedIn === undefined);
  const distinct = [...new Map(standing.map((known) => [referenceKey(known), known])).values()];
  const byModel = distinct.some(({ trade }) => hasModel(occasionOf(venue, trade)));
  const byHand = distinct.some((known) => !awaitsModel(models, occasionOf(venue, known.trade), known));
  return [...(byModel ? (['model'] as const) : []), ...(byHand ? (['poll', 'discretion'] as const) : [])];
}

/** Mistrade regulations 1.5.2 to 1.5.4: a supervisor moves down the list of methods. */
export function setReferencePrice(
  desk: Desk,
  mistradeCase: MistradeCase,
  command: Valuing,
): Decision<'mistrades'> | Refusal {
  const { at, caseId, actor, method, price, prices, reason, range, instrument, tradeIds } = command;
  const isRepeat = wordsOf(command) === mistradeCase.lastValuation;
  const accepted = (events: Drafts): Decision<'mistrades'> => ({ events, result: { caseId } });
  const closed = noLongerOpen(mistradeCase);
  if (closed) return isRepeat ? accepted([]) : closed;

  const trades = misusedField(command) ?? completeTradesOf(desk, mistradeCase);
  if (trades instanceof Refusal) return trades;
  const sharing = targetsOf(desk, trades, command);
  if (sharing instanceof Refusal) return sharing;
  // A trade outside the case may share the reference, and is never judged by a price from its own party.
  const targets = sharing.filter(({ trade }) => !prices?.some(({ member }) => hasContractIn(trade, member)));
  const assessments = unfitPoll(desk, trades, command) ?? assessAll(desk, targets, command);
  if (assessments instanceof Refusal) return assessments;
  // The same words may mean a new price, once the model has new inputs or the order new fills.
  const isUnchanged =
    JSON.stringify(assessments) === JSON.stringify(targets.map(({ assessment }) => assessment));
  if (isRepeat && isUnchanged) return accepted([]);

  const about = { at, product: desk.product, caseId };
  const valuation = { actor, method, price, prices, reason, range, instrument, tradeIds };
  const revaluations = targets.flatMap((known, index): Drafts => {
    const { trade } = known;
    const assessment = present(assessments[index], 'an assessment');
    const wasOutside = known.assessment.outside;
    const modelTried = method === 'model' || isModelTried(known);
    return [
      { type: 'TradeRevalued', ...about, trade, assessment, wasOutside, modelTried },
      ...suspicion(desk, trade, assessment, wasOutside, at),
    ];
  });
  return accepted([
    { type: 'ReferencePriceSet', ...about, ...valuation, trades: targets.length },
    ...revaluations,
  ]);
}

function misusedField({ method, prices, price, reason, range }: Valuing): Refusal | undefined {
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
function targetsOf(desk: Desk, { named, all }: TradesInScope, command: Valuing): KnownTrade[] | Refusal {
  const { instrument, tradeIds, method } = command;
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

  const groups = new Set(chosen.map(referenceKey));
  const targets = desk.trades
    .ofSameEntries(chosen)
    .filter((known) => groups.has(referenceKey(known)) && known.adjustedIn === undefined);
  return targets.length > 0
    ? targets
    : new Refusal('already-adjusted', 'These trades have been adjusted already.', 'conflict');
}

function unfitPoll({ venue }: Desk, { named, all }: TradesInScope, { prices }: Valuing): Refusal | undefined {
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
  const unknown = members.find((member) => !venue.isMember(member));
  if (unknown !== undefined) return new Refusal('unknown-member', `"${unknown}" is not a member.`);
  const party = partiesTo(all).find((member) => members.includes(member));
  if (party !== undefined)
    return new Refusal('polled-party', `${party} is party to the trade and cannot be polled (${clause}).`);
  const clearer = members.find((member) => all.some(({ trade }) => hasContractIn(trade, member)));
  return clearer === undefined
    ? undefined
    : new Refusal('polled-party', `${clearer} clears for a party and cannot be polled (${clause}).`);
}

function assessAll(desk: Desk, targets: KnownTrade[], command: Valuing): Assessment[] | Refusal {
  const assessments: Assessment[] = [];
  const references = new Map<string, Reference | Refusal>();
  for (const known of targets) {
    const { trade } = known;
    const occasion = occasionOf(desk.venue, trade);
    const key = referenceKey(known);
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
  known: KnownTrade,
  command: Valuing,
): Reference | Refusal {
  const { trade } = known;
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
  if (awaitsModel(models, occasion, known)) {
    const next = method === 'poll' ? 'the poll' : 'discretion';
    return new Refusal('model-first', `An option goes to the model before ${next} (${clause}).`);
  }
  return {
    price: price === undefined ? meanOf(occasion, given) : tradable(occasion, decimal(price)),
    method,
  };
}
