import { movementOf } from '#domain/ledger';
import { explain, mistradesRules, seenBy } from '#domain/mistrades';
import { checkCommand, eventSchema, venueDefinition } from '#lib/contracts';
import { InMemoryExchange, Refusal } from '#lib/kernel';
import { addSeconds, decimal } from '#lib/values';
import { ALL_RULES } from '../../../apps/cli/src/all-rules.js';
import { at, buy, sell } from '../../support/commands.js';
import {
  apply,
  byDiscretion,
  choose,
  decide,
  object,
  open,
  reject,
  takeOver,
  trade,
  withdraw,
} from '../../support/mistrades.js';
import { ofType } from '../../support/replay.js';
import { Seeded } from '../../support/seeded.js';
import { shadowed } from '../../support/shadow.js';
import { VENUE } from '../../support/venue.js';

const MEMBERS = ['AAA', 'BBB', 'CCC', 'NCM', 'LPA', 'LNC'];
const FAIR_PRICES = Object.entries({
  'FSYN-A': 100,
  'FSYN-B': 98,
  'FSYN-C': 97,
  'FSYN-AB': 2,
  'FSYN-FLY': 1,
  'FSMI-A': 400,
  'ODAX-A': 80,
  'ODAX-AB': 40,
});
const EDITIONS = ['eurex-2025', 'eurex-2025', 'eurex-2005', 'eurex-2004'];

/** Random orders, some far off the market, and cases taken through random steps by whoever has a part in them. */
function randomDay(seed) {
  const chance = new Seeded(seed);
  const events = [];
  const previews = [];
  const states = new Map();
  let shelves;
  const shadowedMistrades = shadowed(mistradesRules);
  const watched = {
    ...mistradesRules,
    open(product, state, given, stateOf) {
      states.set(product, state);
      shelves = given;
      return shadowedMistrades.open(product, state, given, stateOf);
    },
  };
  const exchange = new InMemoryExchange(
    ALL_RULES.map((rules) => (rules === mistradesRules ? watched : shadowed(rules))),
    (event) => events.push(event),
  );
  let now = at(0);
  const send = (command) => exchange.execute({ ...checkCommand(command).value, at: now });
  const explained = (caseId, remedy) =>
    explain((product) => states.get(product), shelves, { caseId, now, remedy });
  const rulebook = [{ edition: EDITIONS[seed % 4], overrides: { minimumLoss: '3000' } }];
  send({ type: 'defineVenue', ...venueDefinition.parse({ ...VENUE, rulebook }) });

  function placeOrder(orderId) {
    const [instrument, fair] = chance.pick(FAIR_PRICES);
    const reach =
      chance.fraction() < 0.2
        ? chance.between(10, instrument === 'FSMI-A' ? 200 : 35)
        : chance.between(-2, 2);
    const [order, price] = chance.pick([
      [buy, fair + reach],
      [sell, fair - reach],
    ]);
    const marks = {
      instrument,
      openClose: chance.pick(['open', 'close']),
      account: chance.pick(['own', 'client']),
    };
    send(order(orderId, chance.pick(MEMBERS), chance.between(1, 9), String(price), marks));
  }

  /** Chance alone seldom lines up a spread, its other leg and an error. */
  function slipIntoSpread(id) {
    const quantity = chance.between(1, 9);
    send(buy(`${id}-spread`, chance.pick(MEMBERS), quantity, '-28', { instrument: 'FSYS-AB' }));
    send(buy(`${id}-leg`, chance.pick(MEMBERS), quantity, '98', { instrument: 'FSYS-B' }));
    send(trade(id, '100', { instrument: 'FSYS-A' }));
    send(sell(id, chance.pick(MEMBERS), quantity, '70', { instrument: 'FSYS-A' }));
  }

  function openCase(caseId) {
    const any = chance.pick(ofType(events, 'TradeAssessed').slice(-4))?.trade[chance.pick(['buy', 'sell'])];
    if (any?.orderId && chance.fraction() < 0.25)
      return send(apply({ caseId, member: any.member, orderId: any.orderId }));
    const suspect = chance.pick(ofType(events, 'MistradeSuspected').slice(-4));
    if (!suspect) return;
    const { member, orderId, tradeId, product, tradedAt, referencePrice } = suspect;
    const named = chance.pick([{ orderId }, { tradeIds: [tradeId] }]);
    const span = { product, from: addSeconds(tradedAt, -300), to: tradedAt };
    const cause = chance.pick(['price', 'system-fault']);
    send(
      chance.fraction() < 0.8
        ? apply({ caseId, member, ...named })
        : open({ caseId, cause, ...chance.pick([{ member, ...named }, span]) }),
    );
    if (chance.fraction() < 0.2) send(object({ caseId, member: chance.pick(MEMBERS) }));
    if (chance.fraction() < 0.3) send(byDiscretion({ caseId, tradeIds: [tradeId], price: referencePrice }));
  }

  function takeCaseFurther() {
    const caseId = chance.pick(ofType(events, 'MistradeCaseOpened').slice(-3))?.caseId;
    if (!caseId) return;
    if (chance.fraction() < 0.1)
      send(
        chance.pick([
          reject({ caseId }),
          withdraw({ caseId, actor: 'first', member: explained(caseId).applicant?.member }),
        ]),
      );
    const remedy = explained(caseId).exOfficio ? chance.pick(['annul', 'correct']) : undefined;
    const [before, from] = [explained(caseId, remedy), events.length];
    if (before.status === 'open' && !(send(decide({ caseId, remedy })) instanceof Refusal))
      previews.push([before, events.slice(from)]);
    for (const { member } of explained(caseId).choices) {
      if (chance.fraction() < 0.4)
        send(choose({ caseId, member, remedy: chance.pick(['annul', 'correct']) }));
    }
    for (const { member } of explained(caseId).takeovers) send(takeOver({ caseId, member }));
  }

  for (let step = 0; step < 200; step++) {
    now = addSeconds(now, chance.fraction() < 0.07 ? 1900 : chance.between(0, 20));
    exchange.advance(now);
    if (step % 40 === 20) slipIntoSpread(`slip-${step}`);
    chance.pick([...Array(8).fill(placeOrder), openCase, takeCaseFurther])(`id-${step}`);
  }
  exchange.advance(addSeconds(now, 3600));
  const cases = ofType(events, 'MistradeCaseOpened').map(({ caseId }) => explained(caseId));
  return { events, previews, cases, all: (type) => ofType(events, type) };
}

const days = Array.from({ length: 8 }, (_, seed) => randomDay(seed));
const everyDay = (name, check) => test(name, () => days.forEach(check));

/** Takes rows of `[key, amount]`, and gives the keys whose amounts do not cancel. */
function unbalanced(rows) {
  const sums = new Map();
  for (const [key, amount] of rows) sums.set(key.join(), decimal(amount).plus(sums.get(key.join()) ?? 0));
  return [...sums].filter(([, sum]) => !sum.isZero());
}

test('the random days reach every remedy and most reasons for rejection', () => {
  const seen = (type, pick) => new Set(days.flatMap(({ all }) => all(type).map(pick)));
  expect(seen('AdjustmentOrdered', ({ adjustment }) => adjustment.remedy)).toEqual(
    new Set(['annul', 'correct', 'takeover']),
  );
  expect(seen('AdjustmentOrdered', ({ trade }) => !!trade.legs).size).toBe(2);
  expect(seen('RemedyChosen', ({ bySilence }) => bySilence).size).toBe(2);
  expect(seen('MistradeDecided', ({ reason }) => reason).size).toBeGreaterThanOrEqual(5);
  expect(seen('FeeBooked', ({ currency }) => currency).size).toBe(2);
});

everyDay("debits equal credits in each currency, and each member's account holds what it owes", ({ all }) => {
  const entries = all('FeeBooked').flatMap(({ currency, debit, credit, amount }) => [
    [[currency, debit], decimal(amount).abs()],
    [[currency, credit], decimal(amount).abs().neg()],
  ]);
  const owed = all('FeeBooked').flatMap(({ currency, member, amount, kind }) => [
    [[currency, `member:${member}`], decimal(amount).neg()],
    [[currency, kind === 'handling' ? 'income:handling-fees' : 'income:trading-fees'], amount],
  ]);
  expect(unbalanced(entries.map(([[currency], amount]) => [[currency], amount]))).toEqual([]);
  expect(unbalanced([...entries, ...owed])).toEqual([]);
});

everyDay('positions sum to zero, and the central counterparty holds none', ({ all }) => {
  const contracts = all('ClearingContractBooked');
  const positions = contracts
    .filter(({ link, links }) => link === links)
    .map((contract) => {
      const { long, short } = movementOf(contract);
      return [[contract.instrument], String(long - short)];
    });
  expect(unbalanced(positions)).toEqual([]);
  const ofCcp = contracts.filter(({ link }) => link === 1);
  expect(
    unbalanced(
      ofCcp.map(({ instrument, buyer, quantity }) => [[instrument], buyer === 'CCP' ? quantity : -quantity]),
    ),
  ).toEqual([]);
});

everyDay('an annulled trade leaves no position and no trading fee on any link', ({ all }) => {
  const annulled = new Set(
    all('AdjustmentOrdered')
      .filter(({ adjustment }) => adjustment.remedy === 'annul')
      .map(({ trade }) => trade.tradeId),
  );
  const ofAnnulled = (type) =>
    all(type)
      .map((event) => ({ ...event, root: event.originalTradeId ?? event.tradeId }))
      .filter(({ root }) => annulled.has(root));
  const held = ofAnnulled('ClearingContractBooked').flatMap(
    ({ root, buyer, seller, instrument, price, quantity }) => [
      [[root, buyer, seller, instrument, price], quantity],
      [[root, seller, buyer, instrument, price], -quantity],
    ],
  );
  expect(held.length).toBeGreaterThan(0);
  expect(unbalanced(held)).toEqual([]);
  expect(
    unbalanced(
      ofAnnulled('FeeBooked').map(({ root, member, currency, amount }) => [[root, member, currency], amount]),
    ),
  ).toEqual([]);
});

everyDay('no trade is adjusted twice, and none that a case took is left unadjusted', ({ all, cases }) => {
  const reversed = all('TradeExecuted')
    .filter(({ kind }) => kind === 'reversal')
    .map(({ originalTradeId }) => originalTradeId);
  const taken = cases
    .filter(({ decision }) => decision)
    .flatMap(({ trades }) => trades.filter(({ remedy }) => remedy !== 'stands'));
  expect(new Set(reversed).size).toBe(reversed.length);
  expect(taken.map(({ tradeId }) => tradeId).sort()).toEqual(reversed.sort());
});

everyDay('a decision books what its preview showed', ({ previews }) => {
  for (const [{ recommendation, preview, trades }, events] of previews) {
    const [{ outcome, reason, handlingFee }] = ofType(events, 'MistradeDecided');
    expect({ outcome, reason, handlingFee }).toEqual({ ...recommendation, handlingFee: preview.handlingFee });
    const waits = new Set(trades.filter(({ remedy }) => remedy === 'choice').map(({ tradeId }) => tradeId));
    const booked = ofType(events, 'TradeExecuted')
      .filter(({ kind }) => kind !== 'regular')
      .map((entered) => {
        const { kind, originalTradeId, instrument, price, quantity } = entered;
        const fees = ofType(events, 'FeeBooked').filter(({ tradeId }) => tradeId === entered.tradeId);
        return {
          kind,
          originalTradeId,
          instrument,
          price,
          quantity,
          buyer: entered.buy.member,
          seller: entered.sell.member,
          fees: listed(fees),
        };
      });
    const shown = preview.bookings.filter(({ originalTradeId }) => !waits.has(originalTradeId));
    expect(booked).toEqual(shown.map((booking) => ({ ...booking, fees: listed(booking.fees) })));
  }
});

const listed = (fees) => fees.map(({ member, currency, amount }) => `${member} ${currency} ${amount}`).sort();

everyDay("no member sees another's name in a case", ({ cases, previews }) => {
  for (const whole of [...cases, ...previews.map(([before]) => before)]) {
    for (const member of MEMBERS) {
      const others = new RegExp(MEMBERS.filter((name) => name !== member).join('|'));
      expect(JSON.stringify(seenBy(member, whole) ?? null)).not.toMatch(others);
    }
  }
});

everyDay('every event of pricing and mistrades fits its published schema', ({ events }) => {
  const own = events.filter(({ eventId }) => /^(assessments|mistrades):/.test(eventId));
  expect(
    own.filter((event) => !eventSchema(event.type).safeParse(JSON.parse(JSON.stringify(event))).success),
  ).toEqual([]);
});
