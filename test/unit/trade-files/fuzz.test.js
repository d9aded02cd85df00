import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { check, reportTrade } from '#lib/contracts';
import { FileProblem, LINE_TOO_LONG, linesOf } from '#lib/trade-files';
import { decimal, instantFromNanos } from '#lib/values';
import {
  HEADER,
  headerRow,
  lines,
  number,
  read,
  row,
  text,
  TIME,
  workbook,
  workbookParts,
  zipped,
} from './files.js';

const holds = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 6, numRuns });

const SHEET =
  headerRow('id,time,price,qty') + row(text('T1'), number('46083.375', 1), number('1.5'), number(2));
const SAMPLES = {
  csv: lines(HEADER, `T1,${TIME},X,"1,250.5",2,A,B`, 'T2,02.03.2026 10:00,X,1.5,2,A,B'),
  fix: lines(
    '8=FIX.4.4|9=1|35=AE|571=1|55=X|32=2|31=1.5|60=20260302-09:00:00|54=1|448=A|452=1|54=2|448=B|452=1|10=000|',
    '8=FIX.4.4|9=1|35=8|17=2|19=1|150=G|55=X|32=2|31=1.5|60=20260302-09:00:00|10=000|',
  ),
  'json-lines': lines(`{"id":1,"time":"${TIME}","price":1.5,"qty":2,"buy":{"member":"A"}}`).repeat(2),
  xlsx: workbook({ A: SHEET }),
  gzip: gzipSync(lines(HEADER, `T1,${TIME},X,1,2,A,B`)),
};

const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.stringMatching(/^[-0-9",;|=.:e<>/\n]{0,4}$/)),
  ),
  { minLength: 1, maxLength: 4 },
);

const edited = (content, changes) =>
  changes.reduce((bytes, [position, removed, inserted]) => {
    const at = position % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(at + removed)]);
  }, Buffer.from(content));

async function expectValidTradesOrAProblem(content) {
  const file = await read(content, { timeZone: 'UTC' }).catch((error) => error);
  if (file instanceof FileProblem) return;
  if (!file.trades) throw file;
  for (const {
    tradeId,
    instrument = 'X',
    price,
    quantity,
    buy = { member: 'A' },
    sell = buy,
    at,
  } of file.trades) {
    const command = { type: 'reportTrade', tradeId, instrument, price, quantity, buy, sell };
    expect(check(reportTrade, command).problem).toBeUndefined();
    expect(at).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z$/);
  }
}

test.each(Object.keys(SAMPLES))('a damaged %s file gives valid trades or a named problem', (format) =>
  holds(100, edits, (changes) => expectValidTradesOrAProblem(edited(SAMPLES[format], changes))),
);

test('so does a workbook with damaged XML', () =>
  holds(100, edits, fc.nat(4), (changes, index) => {
    const parts = workbookParts({ A: SHEET });
    const path = Object.keys(parts)[index];
    return expectValidTradesOrAProblem(zipped({ ...parts, [path]: edited(parts[path], changes).toString() }));
  }));

test('every row is a trade, a fault or passed over', () => {
  const cell = (...usual) =>
    fc.oneof(fc.constantFrom(...usual), fc.constantFrom(...usual), fc.stringMatching(/^[a-z0-9#-]{0,3}$/));
  const cells = fc.tuple(
    cell('T1', 'T2', 'T3', 'Total'),
    cell(TIME),
    cell('X'),
    cell('1'),
    cell('2'),
    cell('A'),
    cell('B'),
  );
  const rows = fc.array(
    cells.filter((all) => all.some(Boolean)),
    { maxLength: 12 },
  );
  return holds(100, rows, async (body) => {
    const { trades, faults, passedOver } = await read(lines(HEADER, ...body.map((all) => all.join())));
    const others = passedOver.reduce((sum, { count }) => sum + count, 0);
    expect(trades.length + new Set(faults.map((fault) => fault.row)).size + others).toBe(body.length);
  });
});

test.each(['en-US', 'de-DE', 'de-CH', 'fr-FR', 'en-IN'])(
  'a price as %s writes it is read exactly or not at all',
  (locale) =>
    holds(50, fc.bigInt(-(10n ** 12n), 10n ** 12n), fc.nat(9), fc.nat(5), async (digits, cut, decimals) => {
      const price = decimal(String(digits / 10n ** BigInt(cut)))
        .div(10 ** decimals)
        .toString();
      const written = new Intl.NumberFormat(locale, { maximumFractionDigits: 9 }).format(price);
      const file = await read(`time;price;qty\n${TIME};${written};1`).catch((error) => error);
      if (file.code === 'ambiguous') expect(written).toMatch(/^-?\d{1,3}[.,]\d{3}$/);
      else expect(file.trades[0].price).toBe(price);
    }),
);

test('an instant reads back from each form it is written in', () =>
  holds(100, fc.bigInt(3n * 10n ** 17n, 2n * 10n ** 18n - 1n), async (nanos) => {
    const at = instantFromNanos(nanos);
    const [year, month, date, time] = [at.slice(0, 4), at.slice(5, 7), at.slice(8, 10), at.slice(11, 29)];
    const forms = [
      at,
      nanos,
      `${year}${month}${date}-${time}`,
      `${date}.${month}.${year} ${time.replace('.', ',')}`,
    ];
    const { trades } = await read(lines('time;price;qty', ...forms.map((form) => `${form};1;1`)), {
      timeZone: 'UTC',
    });
    expect(trades.map((trade) => trade.at)).toEqual(forms.map(() => at));
  }));

test('plain lines are split as the parser splits them', () => {
  const cell = fc.stringMatching(/^[ab ,"]{0,5}$/);
  const outcome = (content) =>
    read(content).then(
      ({ trades, faults }) => ({ trades, faults }),
      ({ message }) => message,
    );
  return holds(100, cell, cell, (buyer, seller) => {
    // A doubled quotation mark hands the rest of the file to the parser.
    const [plain, parsed] = ['remark', '"re""mark"'].map((remark) =>
      outcome(lines(`${remark},${HEADER}`, `,T1,${TIME},X,1,2,${buyer},${seller}`)),
    );
    return Promise.all([plain, parsed]).then(([one, other]) => expect(one).toEqual(other));
  });
});

async function linesIn(pieces) {
  const found = [];
  for await (const batch of linesOf(pieces)) found.push(...batch);
  return found;
}

test('lines do not depend on where the text is cut', () =>
  holds(300, fc.array(fc.stringMatching(/^[ab\r\n]{0,5}$/)), async (pieces) => {
    expect(await linesIn(pieces)).toEqual(await linesIn([pieces.join('')]));
  }));

test('the lines after one past the limit are still read', async () => {
  const long = 'x'.repeat(700_000);
  expect(await linesIn([`a\n${long}`, long, `${long}\r`, '\nb'])).toEqual(['a', LINE_TOO_LONG, 'b']);
});
