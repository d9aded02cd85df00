import { lines, read } from './files.js';

// Made-up rows in the layouts of exchanges and brokers.
const NEW_YORK = { timeZone: 'America/New_York' };
const UTC = { timeZone: 'UTC' };
const json = (...records) => lines(...records.map((record) => JSON.stringify(record)));
const brief = ({ trades }) =>
  trades.map(
    ({ at, instrument, quantity, price }) => `${at.slice(11, 19)} ${instrument} ${quantity}@${price}`,
  );

const execution = (execID, execType, lastQty, lastPx, minute, ordStatus = 'Filled') => ({
  ...{ execID, orderID: 'o1', symbol: 'XBTUSD', side: 'Buy', lastQty, lastPx, orderQty: 900, price: 70000 },
  ...{
    currency: 'USD',
    settlCurrency: 'XBt',
    execType,
    ordType: 'Limit',
    ordStatus,
    cumQty: 300,
    avgPx: 64000,
  },
  ...{ transactTime: `2026-03-16T10:0${minute}:00.000Z`, timestamp: `2026-03-16T10:0${minute}:00.040Z` },
});
const published = (transIdCode, lastTrade, mmtModificationInd, minute) => ({
  ...{ messageId: 'posttrade', isin: 'DE000TEST001', currency: 'EUR', tickActionIndicator: 'I', lastQty: 5 },
  ...{ lastTrade, lastTradeTime: `2026-03-16T10:0${minute}:00Z`, transIdCode, mmtModificationInd },
});

test.each([
  [
    'executions with funding, and an order that was cancelled after a fill',
    json(
      execution('a', 'New', null, null, 0, 'New'),
      execution('b', 'Trade', 100, 64001, 1, 'PartiallyFilled'),
      execution('c', 'Funding', 100, 63000, 2),
      execution('d', 'Trade', 200, 64002, 3, 'Canceled'),
      execution('e', 'Canceled', null, null, 4, 'Canceled'),
    ),
    {},
    ['10:01:00 XBTUSD 100@64001', '10:03:00 XBTUSD 200@64002'],
  ],
  [
    'post-trade reports with a cancel and an amendment',
    json(
      published('1', 20, '-', 0),
      published('2', 2, '-', 1),
      published('3', 200, '-', 2),
      published('2', 2, 'C', 3),
      published('3', 200, 'C', 4),
      published('3', 20.1, 'A', 4),
    ),
    {},
    ['10:00:00 DE000TEST001 5@20', '10:02:00 DE000TEST001 5@20.1'],
  ],
  [
    'an order history with limits, average prices and US zone names',
    lines(
      'Name,Symbol,Side,Status,Filled,Total Qty,Price,Avg Price,Time-in-Force,Placed Time,Filled Time',
      'Oak,OAK,Buy,Filled,10,10,@31.00,30.95,DAY,03/16/2026 09:30:00 EDT,03/16/2026 09:31:02 EDT',
      'Oak,OAK,Buy,Cancelled,0,10,@20.00,,DAY,03/16/2026 09:40:00 EDT,',
      'Oak,OAK,Sell,Cancelled,4,10,@31.00,31.10,DAY,03/16/2026 09:50:00 EDT,03/16/2026 09:55:00 EDT',
      'Oak,OAK,Sell,Pending,0,10,@40.00,,DAY,03/16/2026 09:58:00 EDT,',
    ),
    {},
    ['13:31:02 OAK 10@30.95', '13:55:00 OAK 4@31.1'],
  ],
  [
    'an account history with deposits, dividends and fractions of shares',
    lines(
      'Action,Time,ISIN,Ticker,Name,No. of shares,Price / share,Currency (Price / share),Total,Currency (Total),ID',
      'Deposit,2026-03-16 08:00:00,,,,,,,500.00,EUR,d1',
      'Market buy,2026-03-16 14:31:00,US0000000001,OAK,Oak,1.5,30.10,USD,41.50,EUR,e1',
      'Dividend (Ordinary),2026-03-16 15:00:00,US0000000001,OAK,Oak,1.5,0.24,USD,0.33,EUR,',
      'Limit sell,2026-03-16 16:00:00,US0000000001,OAK,Oak,0.5,30.20,USD,13.90,EUR,e2',
    ),
    { ...UTC, lot: '0.5' },
    ['14:31:00 OAK 3@30.1', '16:00:00 OAK 1@30.2'],
  ],
  [
    'a statement in sections, with subtotals and signed quantities',
    lines(
      'Statement,Header,Field Name,Field Value',
      'Statement,Data,Period,"March 16, 2026"',
      'Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,C. Price,Code',
      'Trades,Data,Order,Stocks,USD,OAK,"2026-03-16, 10:00:00","1,000",30.1,31,O',
      'Trades,Data,Order,Stocks,USD,OAK,"2026-03-16, 11:00:00",-400,30.2,31,C;P',
      'Trades,Data,ClosedLot,Stocks,USD,OAK,2026-03-16,400,30.1,,ST',
      'Trades,SubTotal,,Stocks,USD,OAK,,600,,,',
      'Dividends,Header,Currency,Date,Description,Amount',
      'Dividends,Data,USD,2026-03-16,OAK Cash Dividend,24',
    ),
    NEW_YORK,
    ['14:00:00 OAK 1000@30.1', '15:00:00 OAK 400@30.2'],
  ],
  [
    'a sentence for the action, and a fund with "dividend" in its name',
    lines(
      'Run Date,Action,Symbol,Type,Quantity,Price ($),Amount ($)',
      '03/16/2026,YOU BOUGHT OAK HIGH DIVIDEND ETF (Cash),OAK,Cash,10,30.1,-301',
      '03/16/2026,DIVIDEND RECEIVED ELM CORP (Cash),ELM,Cash,5,1,5',
      '03/17/2026,YOU SOLD OAK HIGH DIVIDEND ETF (Cash),OAK,Cash,-10,30.2,302',
    ),
    UTC,
    ['00:00:00 OAK 10@30.1', '00:00:00 OAK 10@30.2'],
  ],
  [
    'a share beside its option',
    lines(
      'Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type',
      '3/16/26 10:00:00,STOCK,BUY,+100,TO OPEN,OAK,,,STOCK,30.10,30.10,LMT',
      '3/16/26 10:01:00,SINGLE,SELL,-1,TO OPEN,OAK,17 APR 26,32,CALL,.45,.45,LMT',
    ),
    UTC,
    ['10:00:00 OAK 100@30.1', '10:01:00 OAK 17 APR 26 CALL 32 1@0.45'],
  ],
  [
    'a column "Instrument" that holds the class',
    lines(
      'INSTRUMENT,SYMBOL,EXPIRY_DT,Trade Time,Trade Price,Traded Qty',
      'FUTIDX,NIFTY,26-Mar-2026,16-Mar-2026 10:00:00 IST,22000,50',
      'FUTIDX,BANKNIFTY,26-Mar-2026,16-Mar-2026 10:00:01 IST,47000,15',
    ),
    {},
    ['04:30:00 NIFTY 50@22000', '04:30:01 BANKNIFTY 15@47000'],
  ],
  [
    'one symbol in two series',
    lines('symbol,series,time,price,qty', 'OAK,EQ,1773655200,300,1', 'OAK,N1,1773655201,1000,1'),
    {},
    ['10:00:00 OAK EQ 1@300', '10:00:01 OAK N1 1@1000'],
  ],
  [
    'a unit after the quantity, and an offset in the header',
    lines(
      'Date(UTC+8),Pair,Side,Price,Executed,Amount,Fee',
      '2026-03-16 18:00:00,ETHUSDT,BUY,2050.1,0.25ETH,512.525USDT,0.1BNB',
    ),
    { ...NEW_YORK, lot: '0.01' },
    ['10:00:00 ETHUSDT 25@2050.1'],
  ],
  [
    "the order's price beside the fill's",
    lines(
      'Contract,Order Price,Price,Filled Price,Qty,Filled Qty,Transaction Time',
      'ZN,9,9,8.5,10,4,1773655200',
    ),
    {},
    ['10:00:00 ZN 4@8.5'],
  ],
  [
    'currencies that only the prices name',
    lines('ticker,time,price per share,quantity', 'OAK,1773655200,€20.5,1', 'OAK,1773655201,USD 23.5,1'),
    {},
    ['10:00:00 OAK EUR 1@20.5', '10:00:01 OAK USD 1@23.5'],
  ],
  [
    'a flag for cancelled trades',
    lines('time,symbol,price,qty,isCancelled', '1773655200,OAK,30,1,N', '1773655201,OAK,3,1,Y'),
    {},
    ['10:00:00 OAK 1@30'],
  ],
  [
    'a list of flags',
    lines(
      'id,time,symbol,price,qty,flags',
      '1,1773655200,OAK,30,1,ALGO',
      '2,1773655201,OAK,3,1,',
      '2,1773655201,OAK,3,1,ALGO;CANC',
    ),
    {},
    ['10:00:00 OAK 1@30'],
  ],
  [
    'trades of a market data vendor',
    lines(
      'ts_recv,ts_event,action,side,price,size,symbol',
      '1773655205000000000,1773655200000000000,T,N,30,1,OAK',
    ),
    {},
    ['10:00:00 OAK 1@30'],
  ],
  [
    'markets for instruments',
    lines('Market,Time,Price,Size', 'BTC-USD,1773655200,64000,1', 'ETH-USD,1773655201,2050,1'),
    {},
    ['10:00:00 BTC-USD 1@64000', '10:00:01 ETH-USD 1@2050'],
  ],
  [
    'a cancel with an id of its own',
    lines(
      'id,time,symbol,price,qty,status,Related Trade No',
      '1,1773655200,OAK,3,1,New,',
      '2,1773655201,OAK,30,1,New,',
      '3,1773655202,OAK,3,1,Busted,1',
    ),
    {},
    ['10:00:01 OAK 1@30'],
  ],
  [
    'a currency with no header, right after the price',
    lines(
      'Time,ISIN,Quantity,Price,,Value,',
      '1773655200,IE1,4,20.5,EUR,-82,EUR',
      '1773655201,IE1,-4,23.5,USD,81,EUR',
    ),
    {},
    ['10:00:00 IE1 EUR 4@20.5', '10:00:01 IE1 USD 4@23.5'],
  ],
  [
    'a trade whose order was cancelled afterwards',
    lines('Trade ID,time,symbol,price,quantity,Order Status', '7,1773655200,OAK,30,1,Cancelled'),
    {},
    ['10:00:00 OAK 1@30'],
  ],
  [
    'an unknown kind of row that has no price',
    lines('time,symbol,Trans Code,price,quantity', '1773655200,OAK,Buy,30,1', '1773655201,,ACH,,'),
    {},
    ['10:00:00 OAK 1@30'],
  ],
  [
    'a zone in a column of its own',
    lines('Date,Time,Time Zone,Symbol,Price,Qty', '2026-03-16,19:00:00,JST,OAK,30,1'),
    UTC,
    ['10:00:00 OAK 1@30'],
  ],
])('%s', async (_, content, options, trades) => {
  const file = await read(content, options);
  expect({ trades: brief(file), faults: file.faults }).toEqual({ trades, faults: [] });
});
