import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { addSeconds } from '#lib/values';
import { asCsv, busyDay, rowsOf } from '../support/busy-day.js';
import { Deployment, eventually, KAFKA_BROKERS, scratchFile, SOUND } from '../support/instance.js';
import { ofType, replay } from '../support/replay.js';
import { readTopic, writeTopic } from '../support/topics.js';
import { liveVenue, observedVenue, VENUE } from '../support/venue.js';

const venue = observedVenue({ ...liveVenue(), timeZone: VENUE.timeZone }, { requests: true });
const onKafka = KAFKA_BROKERS ? test : test.skip;
let deployment, server, operator, analyst, first, second;

beforeAll(async () => {
  deployment = await Deployment.create({ kafka: Boolean(KAFKA_BROKERS) });
  server = await deployment.startWithVenue([], {}, venue);
  const people = [['operator'], ['analyst'], ['supervisor', 'first'], ['supervisor', 'second']];
  [operator, analyst, first, second] = await Promise.all(
    people.map(async (who) => server.as(await deployment.token(...who))),
  );
});
afterAll(() => deployment.stop());

async function upload(content, query = 'book=true') {
  const { body } = await operator.post(`/v1/imports?${query}`, content, {
    'content-type': 'application/octet-stream',
  });
  expect(body).toMatchObject({ state: 'checking' });
  return eventually(async () => {
    const record = (await operator.get(`/v1/imports/${body.importId}`)).body;
    expect(['checking', 'importing']).not.toContain(record.state);
    return record;
  });
}

const on = (day) => `from=${day}T00:00:00Z&to=${day}T23:00:00Z`;
const feesOn = async (tradeIds) => {
  const fees = await Promise.all(
    tradeIds.map((id) => operator.list(`/v1/fees?tradeId=${encodeURIComponent(id)}`)),
  );
  return fees.map((own) => own.reduce((sum, { amount }) => sum + Number(amount), 0));
};

describe('a matched day', () => {
  /** Played on another day each time, so that one instance can take it in each way. */
  function matchedOn(daysEarlier) {
    const commands = busyDay(1).map((command) => ({
      ...command,
      at: addSeconds(command.at, -daysEarlier * 86_400),
    }));
    const events = replay(commands);
    const day = ofType(events, 'TradeExecuted')[0].tradingDay;
    const rows = rowsOf(events).filter(
      ({ time, product }) => time < `${day}T23` && ['FDAX', 'FGBL'].includes(product),
    );
    return { events, day, rows };
  }

  const sorted = (items, pick) => items.map((item) => JSON.stringify(pick(item))).sort();
  const LISTS = {
    verdicts: ['CrossingChecked', ({ at, product, verdict, reasons }) => [at, product, verdict, reasons]],
    assessments: [
      'TradeAssessed',
      ({ at, product, referencePrice, range, outside }) => [at, product, referencePrice, range, outside],
    ],
    fees: ['FeeBooked', ({ at, product, member, amount }) => [at, product, member, Number(amount)]],
  };

  async function expectSameAsMatched({ events, day }) {
    for (const [list, [type, pick]] of Object.entries(LISTS))
      await eventually(async () =>
        expect(sorted(await first.list(`/v1/${list}?${on(day)}`), pick)).toEqual(
          sorted(ofType(events, type), pick),
        ),
      );
    const alerts = new Map(
      events
        .filter(({ alertId, score }) => alertId && score !== undefined)
        .map((event) => [event.alertId, event]),
    );
    const pick = ({ rule, severity, score }) => [rule, severity, score];
    expect(alerts.size).toBeGreaterThan(3);
    await eventually(async () =>
      expect(sorted(await analyst.list(`/v1/alerts?tradingDay=${day}`), pick)).toEqual(
        sorted([...alerts.values()], pick),
      ),
    );
  }

  test('is judged and billed alike from its order log, sent in two parts and then again', async () => {
    const matched = matchedOn(7);
    const { rows, day, events } = matched;
    const cut = rows.findIndex(
      (row, index) => index > 300 && row.event === 'new' && row.time > rows[index - 1].time,
    );
    expect(await upload(asCsv(rows.slice(0, cut)))).toMatchObject({
      state: 'done',
      kind: 'order-log',
      imported: cut,
    });
    expect(await upload(asCsv(rows))).toMatchObject({ alreadyThere: cut, imported: rows.length - cut });
    expect(await upload(asCsv(rows))).toMatchObject({
      state: 'done',
      alreadyThere: rows.length,
      imported: 0,
    });
    await operator.put(`/v1/sources/ENGINE/days/${day}`, { totals: [] });
    await expectSameAsMatched(matched);

    const order = ofType(events, 'OrderAccepted').findLast(
      ({ instrument, price }) => instrument === 'FDAX-A' && price === '12440',
    );
    const { body: book } = await analyst.get(`/v1/instruments/FDAX-A/book?at=${order.at}`);
    expect(book).toMatchObject({
      product: 'FDAX',
      bids: expect.arrayContaining([expect.objectContaining({ orderId: order.orderId })]),
    });
    const { buy, at } = ofType(events, 'TradeExecuted').find((trade) => trade.buy.orderType === 'limit');
    expect(await analyst.list(`/v1/orders/${buy.orderId}/history`)).toContainEqual(
      expect.objectContaining({ type: 'TradeExecuted', at }),
    );

    const { body: coverage } = await analyst.get(`/v1/coverage?product=FDAX&firstDay=${day}&lastDay=${day}`);
    expect(coverage.products).toMatchObject([{ product: 'FDAX', oddities: { repeat: 1 } }]);

    const parameters = JSON.stringify({ 'same-owner': { enabled: false } });
    const tried = await analyst.post(`/v1/back-tests/file?parameters=${parameters}`, asCsv(rows), {
      'content-type': 'application/octet-stream',
    });
    await eventually(async () => {
      const { status, result } = (await analyst.get(`/v1/back-tests/${tried.body.backTestId}`)).body;
      expect([status, result?.refusedLines.count, result?.lost.items[0]?.rule]).toEqual([
        'done',
        0,
        'wash-trade',
      ]);
    });

    const trades = ofType(events, 'TradeExecuted').filter(({ product }) => product === 'FDAX').length;
    const differencesWith = async (told) => {
      await operator.put(`/v1/sources/ENGINE/days/${day}`, { totals: [{ product: 'FDAX', trades: told }] });
      return (await analyst.list(`/v1/source-days?tradingDay=${day}`))[0].differences;
    };
    expect(await differencesWith(trades + 1)).toEqual([
      { product: 'FDAX', measure: 'trades', told: trades + 1, counted: trades },
    ]);
    expect(JSON.stringify((await operator.get('/health/ready')).body)).toContain('totals differ');
    expect(await differencesWith(trades)).toEqual([]);
  });

  onKafka(
    'is judged and billed alike from the order feed, and a case on it reaches the clearing topic once',
    async () => {
      const matched = matchedOn(14);
      const send = (facts) =>
        writeTopic(
          KAFKA_BROKERS,
          deployment.topic('order-feed'),
          facts.map((fact) => ({ key: fact.product, value: JSON.stringify(fact) })),
        );
      await eventually(() => send(matched.rows));
      await send(matched.rows);
      await eventually(async () =>
        expect(await analyst.list(`/v1/source-days?tradingDay=${matched.day}`)).toMatchObject([
          { repeats: matched.rows.length },
        ]),
      );
      await operator.put(`/v1/sources/ENGINE/days/${matched.day}`, { totals: [] });
      await expectSameAsMatched(matched);

      const { tradeId, instrument } = await eventually(async () => {
        const suspects = await first.list(`/v1/suspected-mistrades?product=FGBL&${on(matched.day)}`);
        expect(suspects).not.toEqual([]);
        return suspects[0];
      });
      await first.post('/v1/mistrades/ex-officio', { caseId: 'c1', cause: 'price', tradeIds: [tradeId] });
      expect((await second.post('/v1/mistrades/c1/decision', { remedy: 'annul' })).body).toMatchObject({
        outcome: 'upheld',
      });
      const instruction = await eventually(async () => {
        const open = await operator.list('/v1/venue-instructions?status=open');
        expect(open).toMatchObject([{ tradeId, product: 'FGBL', remedy: 'annul', source: 'ENGINE' }]);
        return open[0];
      });
      await send([
        {
          event: 'trade-cancel',
          time: `${matched.day}T20:00:00Z`,
          product: 'FGBL',
          instrument,
          tradeId: instruction.sourceTradeId,
        },
      ]);
      await eventually(async () =>
        expect(await operator.list('/v1/venue-instructions')).toMatchObject([{ status: 'confirmed' }]),
      );
      await eventually(async () => {
        const clearing = (await readTopic(KAFKA_BROKERS, deployment.topic('clearing'))).map(({ value }) =>
          JSON.parse(value),
        );
        expect(
          ofType(clearing, 'FeeBooked').filter(({ originalTradeId }) => originalTradeId === tradeId),
        ).toMatchObject([{ kind: 'trading-reversal', venueProduct: 'FGBL' }, { kind: 'trading-reversal' }]);
      });
      expect(await feesOn([tradeId])).toEqual([0]);
    },
  );
});

test('live facts make a live book, and a batch can be sent again, also after a crash', async () => {
  const time = new Date().toISOString();
  const about = { time, instrument: 'FSMI-A', price: '9000' };
  const facts = [
    { event: 'new', ...about, sequence: 1, orderId: 'live', member: 'AAA', side: 'buy', quantity: 5 },
    { event: 'trade', ...about, sequence: 2, buyOrderId: 'live', seller: 'BBB', quantity: 1 },
    { event: 'trade', ...about, sequence: 3, buyOrderId: 'live', seller: 'BBB', quantity: 1 },
    { event: 'reject', ...about, sequence: 7, member: 'AAA', reason: 'Too large' },
    { event: 'cancel', ...about, sequence: 8, instrument: 'NOTHING', orderId: 'x' },
  ];
  const tell = async () => (await operator.post('/v1/order-feed', { source: 'ENGINE', facts })).body;
  expect(await tell()).toMatchObject({ taken: 4, refused: [{ index: 4, code: 'unknown-instrument' }] });
  await server.stop('SIGKILL');
  await server.start();
  await eventually(async () => expect(await tell()).toMatchObject({ taken: 0, repeats: 4 }));

  expect((await analyst.get('/v1/instruments/FSMI-A/depth')).body.bids).toMatchObject([
    { price: '9000', quantity: 3 },
  ]);
  expect((await analyst.get('/v1/orders/live')).body).toMatchObject({
    product: 'FSMI',
    filled: 2,
    receivedAt: expect.any(String),
  });
  expect(await operator.list('/v1/refused-orders?product=FSMI')).toMatchObject([{ message: 'Too large' }]);
  expect((await analyst.list('/v1/source-days')).at(-1)).toMatchObject({
    gaps: [[4, 6]],
    gapSince: expect.any(String),
  });
  expect((await operator.post('/v1/order-feed', { source: 'NOBODY', facts: [] })).body.code).toBe(
    'unknown-source',
  );
});

test('a cross whose two sides are told apart is booked once, and has its verdict', async () => {
  const about = { time: new Date().toISOString(), instrument: 'FSMI-A', price: '9100', quantity: 2 };
  const tell = (...facts) =>
    operator.post('/v1/order-feed', {
      source: 'ENGINE',
      facts: facts.map((fact) => ({ ...about, ...fact })),
    });
  await tell(
    { event: 'new', orderId: 'offer', member: 'BBB', side: 'sell' },
    { event: 'new', orderId: 'bid', member: 'BBB', side: 'buy' },
    { event: 'trade', tradeId: 'halves', buyOrderId: 'bid' },
  );
  for (const time of ['first', 'second'])
    expect([time, (await tell({ event: 'trade', tradeId: 'halves', sellOrderId: 'offer' })).status]).toEqual([
      time,
      200,
    ]);

  const trades = await operator.list('/v1/trades?caseId=by-venue:halves');
  expect(trades.map(({ kind }) => kind)).toEqual(['reversal', 'replacement']);
  const whole = trades[1].tradeId;
  await eventually(async () => {
    expect(await analyst.list(`/v1/verdicts?tradeId=${whole}`)).toMatchObject([
      { verdict: 'breach', reasons: ['no-request'] },
    ]);
    expect(
      (await operator.list('/v1/fees?tradeId=halves&member=BBB')).map(({ member, amount }) => [
        member,
        Number(amount),
      ]),
    ).toEqual([0.8, -0.8, 0.8, 0.8].map((amount) => ['BBB', amount]));
  });
  expect((await analyst.get('/v1/orders/offer')).body.status).not.toBe('open');
});

test('a source that falls silent in trading hours raises an alarm, until its next heartbeat', async () => {
  const silence = (silenceSeconds) =>
    operator.patch('/v1/venue', { sources: [{ ...venue.sources[0], silenceSeconds }] });
  const isSilent = async () => (await operator.get('/v1/sources')).body.items[0].silent;
  await silence(1);
  await eventually(async () => expect(await isSilent()).toBe(true));
  expect(JSON.stringify((await operator.get('/health/ready')).body)).toContain('silent');
  await silence(3);
  await eventually(async () => {
    await operator.post('/v1/order-feed', { source: 'ENGINE', facts: [] });
    expect(await isSilent()).toBe(false);
  });
  await silence(3600);
});

describe('an order log that comes again', () => {
  const logOn = (day, { price = '9100', owner = '', ids = true } = {}) =>
    [
      'time,event,instrument,orderId,member,trader,account,owner,side,price,quantity,tradeId,buyOrderId,sellOrderId',
      ...[
        ['00', 'AAA', 'BBB', '9100'],
        ['30', 'BBB', 'AAA', price],
        ['50', 'CCC', 'DDD', '9101'],
      ].flatMap(([second, buyer, seller, traded], index) => {
        const start = `${day}T09:00:${second}Z`;
        return [
          `${start},new,FDAX-A,b${index},${buyer},T1,own,${owner},buy,9101,500,,,`,
          `${start},new,FDAX-A,s${index},${seller},T1,own,,sell,9100,500,,,`,
          `${start},trade,FDAX-A,,,,,,,${traded},500,${ids ? `L${index}` : ''},b${index},s${index}`,
        ];
      }),
    ].join('\n');
  const tradesOn = (day) => operator.list(`/v1/trades?${on(day)}`);
  const dealsOn = async (day) =>
    (await tradesOn(day)).map(({ buy, sell, price }) => `${buy.member} ${sell.member} ${price}`).sort();

  test('with a skipped fill mended books it to the members of its orders, and finds what one upload would', async () => {
    await upload(logOn('2023-12-05'));
    await upload(logOn('2023-12-06', { price: 'x' }), 'book=true&skipBadRows=true');
    expect(await upload(logOn('2023-12-06'))).toMatchObject({ state: 'done', imported: 1, alreadyThere: 8 });
    expect(await upload(logOn('2023-12-06'))).toMatchObject({ state: 'done', imported: 0, changes: [] });
    expect(await dealsOn('2023-12-06')).toEqual(await dealsOn('2023-12-05'));
    for (const day of ['2023-12-05', '2023-12-06'])
      await eventually(async () =>
        expect(await analyst.list(`/v1/alerts?tradingDay=${day}&rule=wash-trade`)).toMatchObject([
          { members: ['AAA', 'BBB'] },
        ]),
      );
  });

  test.each([
    ['with', '2023-12-07', true],
    ['without', '2023-12-08', false],
  ])('%s ids shows a mended price and a new owner, and corrects them when confirmed', async (_, day, ids) => {
    await upload(logOn(day, { ids }));
    const mended = logOn(day, { ids, price: '9101', owner: 'Elm' });
    const { state, changes } = await upload(mended);
    expect([state, changes.map(({ differences }) => differences.map(({ field }) => field).join())]).toEqual([
      'refused',
      ["buyer's owner", "price,buyer's owner", "buyer's owner"],
    ]);
    expect(await upload(mended, 'book=true&correct=true')).toMatchObject({ corrected: 3, imported: 0 });
    expect(await upload(mended, 'book=true&correct=true')).toMatchObject({ corrected: 0, alreadyThere: 9 });
  });

  test('does not undo its own correction, even when differences are confirmed', async () => {
    const log = `${logOn('2023-12-04')}\n2023-12-04T10:00:00Z,trade-correct,FDAX-A,,,,,,,9101,500,L1,,`;
    await upload(log);
    expect(await upload(log, 'book=true&correct=true')).toMatchObject({ corrected: 0, alreadyThere: 10 });
  });

  test('is not booked twice from another source or as a trade file, and not passed over if it was not booked', async () => {
    const day = '2023-12-09';
    const log = logOn(day, { ids: false });
    await upload(log, '');
    const refusalOf = async (...given) => (await upload(...given)).faults[0]?.message;
    expect(await refusalOf(log)).toContain('without booking');
    expect(await refusalOf(log, 'source=OTHER')).toContain('has come from ENGINE already');
    const file = `time,instrument,price,quantity,buyer,seller\n${day}T09:00:00Z,FDAX-A,9100,500,AAA,BBB`;
    expect(await upload(file, '')).toMatchObject({ alreadyThere: 1, imported: 0 });
    expect(await tradesOn(day)).toHaveLength(3);
  });

  test("fills a live feed's gap, though the feed has ids that the file lacks", async () => {
    const day = '2023-12-12';
    const [header, ...rows] = logOn(day, { ids: false })
      .split('\n')
      .map((line) => line.split(','));
    const facts = rows.map((cells, index) => ({
      ...Object.fromEntries(cells.flatMap((cell, place) => (cell ? [[header[place], cell]] : []))),
      quantity: 500,
      factId: `f${index}`,
    }));
    await operator.post('/v1/order-feed', { source: 'ENGINE', facts: facts.toSpliced(5, 1) });
    expect(await upload(logOn(day, { ids: false }))).toMatchObject({ imported: 1, alreadyThere: 8 });
    expect(await dealsOn(day)).toEqual(['AAA BBB 9100', 'BBB AAA 9100', 'CCC DDD 9101']);
  });

  test('keeps two equal fills of one instant that come apart, live by their numbers and in a longer file', async () => {
    const fill = {
      event: 'trade',
      instrument: 'FDAX-A',
      price: '9000',
      quantity: 1,
      buyer: 'AAA',
      seller: 'BBB',
    };
    for (const sequence of [1, 2, 2])
      await operator.post('/v1/order-feed', {
        source: 'ENGINE',
        facts: [{ ...fill, time: '2023-12-13T09:00:00Z', sequence }],
      });
    const row = { ...fill, time: '2023-12-14T09:00:00Z' };
    for (const rows of [[row], [row, row], [row, row]])
      await upload(rows.map((one) => JSON.stringify(one)).join('\n'), 'as=order-log');
    expect([(await tradesOn('2023-12-13')).length, (await tradesOn('2023-12-14')).length]).toEqual([2, 2]);
  });

  test('as a drop copy whose fills came as a trade file changes nothing', async () => {
    const report = (fields) =>
      `8=FIX.4.4|9=1|35=8|${fields}|55=FDAX-A|38=2|44=9000|60=20231215-09:00:00|10=000|`;
    const copy = [
      ['1', 'AAA'],
      ['2', 'BBB'],
    ]
      .flatMap(([side, member]) => {
        const order = `37=${side}|54=${side}|453=1|448=${member}|452=1`;
        return [
          report(`17=N${side}|150=0|${order}`),
          report(`17=X${side}|150=F|880=M|31=9000|32=2|${order}`),
        ];
      })
      .join('\n');
    expect(await upload(copy, 'dryRun=true')).toMatchObject({ kind: 'order-log' });
    expect(await upload(copy, 'as=trades')).toMatchObject({ imported: 1 });
    expect(await upload(copy, '')).toMatchObject({ state: 'done', imported: 0, alreadyThere: 1 });
  });
});

describe('trade files', () => {
  const csv = (day, more, ...rows) =>
    [
      `id,time,instrument,price,quantity,buyer,seller${more}`,
      ...rows.map((row) => row.replace(/@(\d\d)/, `${day}T09:00:$1Z,FDAX-A`)),
    ].join('\n');

  test('may use an id again on another day, and cancel or correct the trades of an earlier file', async () => {
    await upload(csv('2024-03-04', '', '1,@00,9000,2,AAA,BBB', '2,@01,9001,2,AAA,BBB'));
    const tuesday = csv('2024-03-05', '', '1,@00,9100,4,AAA,BBB', '2,@01,9101,4,AAA,BBB');
    expect(await upload(tuesday)).toMatchObject({ imported: 2 });
    const ids = ['1', '2', '1 (FDAX-A, 2024-03-05)', '2 (FDAX-A, 2024-03-05)'];

    const cancels = csv('2024-03-05', ',status', '1,@00,9100,4,AAA,BBB,Cancelled');
    const fix = (fields) => `8=FIX.4.4|9=1|35=AE|${fields}|55=FDAX-A|60=20240304-15:00:00|10=000|`;
    const corrects = fix('571=C1|487=2|572=2|31=9002|32=6');
    for (const again of [0, 1]) {
      expect(await upload(cancels)).toMatchObject({ state: 'done', cancelled: 1 - again });
      expect(await upload(corrects)).toMatchObject({
        faults: [],
        state: 'done',
        corrected: 1 - again,
        imported: 0,
      });
    }
    expect(await upload(fix('571=C2|487=1|572=1'))).toMatchObject({ cancelled: 1 });
    expect((await upload(fix('571=C3|487=1|572=99'))).faults).toMatchObject([
      { message: expect.stringContaining('nor imported') },
    ]);
    expect(await upload(tuesday)).toMatchObject({ alreadyThere: 2 });
    await eventually(async () => expect(await feesOn(ids)).toEqual([0, 6, 0, 4]));
  });

  test.each([
    ['with ids', '2024-03-06', ''],
    ['without ids', '2024-03-07', '&column=tradeId='],
  ])('%s show their differences, which become corrections when confirmed', async (_, day, query) => {
    const file = (price, more = '', owners = '') =>
      csv(day, more, `M1,@00,9000,2,AAA,BBB${owners}`, `M2,@01,${price},2,AAA,BBB${more && ',,'}`);
    await upload(file(9001), `book=true${query}`);
    const mended = file(9003, ',buyerOwner,sellerOwner', ',Elm,Elm');
    const { changes, state } = await upload(mended, `dryRun=true${query}`);
    expect([state, changes.map(({ differences }) => differences[0])]).toEqual([
      'refused',
      [
        { field: "buyer's owner", is: 'Elm' },
        { field: 'price', was: '9001', is: '9003' },
      ],
    ]);
    expect(await upload(mended, `book=true&correct=true${query}`)).toMatchObject({
      corrected: 2,
      imported: 0,
    });
    expect(await upload(mended, `book=true&correct=true${query}`)).toMatchObject({
      corrected: 0,
      alreadyThere: 2,
    });
    await eventually(async () => {
      expect(await feesOn(changes.map(({ tradeId }) => tradeId))).toEqual([2, 2]);
      expect(await analyst.list(`/v1/alerts?tradingDay=${day}&product=FDAX`)).toMatchObject([
        { rule: 'wash-trade' },
      ]);
    });
  });

  test('that are mended after bad rows were skipped give the alerts and assessments of one upload', async () => {
    const file = (day, price) =>
      csv(
        day,
        ',buyerAccount,sellerAccount',
        'N1,@00,9000,2,CCC,CCC,own,own',
        `N2,@10,${price},500,AAA,BBB,own,own`,
        'N3,@20,9100,500,BBB,AAA,own,own',
      );
    await upload(file('2024-03-11', '9100'));
    await upload(file('2024-03-12', 'x'), 'skipBadRows=true');
    await upload(file('2024-03-12', '9100'), '');
    const judged = async (day) => [
      (await analyst.list(`/v1/alerts?tradingDay=${day}`))
        .map(({ rule, members }) => `${rule} ${members}`)
        .sort(),
      (await analyst.list(`/v1/assessments?${on(day)}`))
        .map(({ at, referencePrice, outside }) => `${at.slice(11)} ${referencePrice} ${outside}`)
        .sort(),
      (await analyst.list(`/v1/suspected-mistrades?status=suspected&${on(day)}`)).length,
    ];
    await eventually(async () => {
      const whole = await judged('2024-03-11');
      expect(whole[0]).toContain('wash-trade AAA,BBB');
      expect(await judged('2024-03-12')).toEqual(whole);
    });
  });
});

onKafka('a cross on the trade feed is permitted by a request that came with it', async () => {
  const party = (enteredAt) => ({ member: 'AAA', trader: 'T1', account: 'own', enteredAt });
  const about = { instrument: 'FDAX-A', quantity: 1 };
  const messages = [
    {
      event: 'cross-request',
      time: '2024-04-02T09:00:00Z',
      ...about,
      requestId: 'r',
      member: 'AAA',
      trader: 'T1',
    },
    {
      tradeId: 'F1',
      at: '2024-04-02T09:00:11Z',
      ...about,
      price: '9000',
      buy: party('2024-04-02T09:00:10Z'),
      sell: party('2024-04-02T09:00:11Z'),
    },
  ];
  await writeTopic(
    KAFKA_BROKERS,
    deployment.topic('trade-feed'),
    messages.map((one) => ({ key: 'FDAX', value: JSON.stringify(one) })),
  );
  await eventually(async () =>
    expect(await analyst.list('/v1/verdicts?tradeId=F1')).toMatchObject([
      { verdict: 'permitted', product: 'FDAX' },
    ]),
  );
});

test('the command line takes an order log, and all of it can be made again from the journals', async () => {
  const log = scratchFile(
    'log.csv',
    'time,event,instrument,orderId,side,price,quantity\n2024-05-02T09:00:00Z,cancel,NEW,1,buy,1.5,1',
  );
  const { stdout } = await deployment.run(
    'import',
    log,
    '--assume-missing',
    '--url',
    server.url,
    '--token',
    operator.token,
  );
  expect(stdout).toMatch(/Order log: 1 read, 1 new.*never showed: 1/s);
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});

test("ids that sealed days have used come again live, and those days' files stay shut", async () => {
  const tell = async (time) => {
    const facts = Array.from({ length: 100 }, (_, index) => ({
      ...{ event: 'trade', time, instrument: 'FSMI-A', tradeId: `S${index}` },
      ...{ price: '9000', quantity: 1 },
    }));
    return (await operator.post('/v1/order-feed', { source: 'ENGINE', facts })).body;
  };
  await tell('2020-01-06T09:00:00Z');
  await eventually(async () => {
    await deployment.run('seal', '--through', '2020-01-06');
    expect(await deployment.sql("SELECT FROM matching.trades WHERE trade_id = 'S0'")).toEqual([]);
  });
  rmSync(join(deployment.variables.FAIRTAPE_DATA_DIR, 'sealed/matching/trades'), { recursive: true });
  expect(await tell('2020-01-07T09:00:00Z')).toMatchObject({ taken: 100 });
  await eventually(async () =>
    expect(await operator.list(`/v1/trades?${on('2020-01-07')}`)).toContainEqual(
      expect.objectContaining({ tradeId: 'S0 (FSMI-A, 2020-01-07)' }),
    ),
  );
});
