import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { selfSigned } from '../support/certificate.js';
import { QUICKFIXJ, QuickFixVenue, roundOfReports, ScriptedVenue } from '../support/fix-venues.js';
import { Deployment, eventually, fairtape, scratchFolder } from '../support/instance.js';
import { freePort } from '../support/kafka-broker.cjs';
import { describeIfFound, findOnPath } from '../support/programs.js';
import { liveVenue } from '../support/venue.js';

const PRODUCT_OF = { killed: 'FDAX', called: 'FGBL', scripted: 'FSMI' };
const startedAt = Date.now() - 60_000;
const round = (source, number) =>
  roundOfReports(number, `${PRODUCT_OF[source]}-A`, new Date(startedAt + number));
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
let deployment, matching, operator;

beforeAll(async () => {
  const venue = { ...liveVenue(), sources: Object.keys(PRODUCT_OF).map((id) => ({ id })) };
  venue.products = venue.products.map((product) => {
    const source = Object.keys(PRODUCT_OF).find((id) => PRODUCT_OF[id] === product.id);
    return { ...product, observed: source && { source } };
  });
  deployment = await Deployment.create();
  matching = await deployment.startWithVenue(['--service', 'matching'], {}, venue);
  operator = matching.as(await deployment.token('operator'));
});
afterAll(() => deployment.stop());

const startSession = (source, variables) =>
  deployment.start(['--service', 'drop-copy'], {
    FAIRTAPE_URL: matching.url,
    FAIRTAPE_TOKEN: operator.token,
    FIX_SOURCE: source,
    FIX_SENDER_COMP_ID: 'WATCH',
    FIX_TARGET_COMP_ID: 'VENUE',
    FIX_RECONNECT_SECONDS: '1',
    ...variables,
  });
const tradesOf = async (source) =>
  (await operator.list(`/v1/trades?product=${PRODUCT_OF[source]}`)).map(
    ({ buy, sell, quantity }) => `${buy.member} ${buy.orderId} ${sell.member} ${sell.orderId} ${quantity}`,
  );
const dealOf = (number) => `BBB B${number} AAA S${number} 2`;
const hasTrades = (source, numbers) =>
  eventually(async () => {
    // Listing a thousand trades again and again would slow what is waited for.
    const [{ count }] = await deployment.sql('SELECT count(*)::int FROM matching.trades WHERE product = $1', [
      PRODUCT_OF[source],
    ]);
    expect(count).toBeGreaterThanOrEqual(numbers.length);
  }).then(async () => expect(await tradesOf(source)).toEqual(numbers.map(dealOf)));
const storedOf = async (source) =>
  (
    await deployment.sql('SELECT incoming::int, unpaired FROM transport.fix_sessions WHERE source = $1', [
      source,
    ])
  )[0];
const alarmsOf = async (server) =>
  (await server.as().get('/health/ready')).body.checks.flatMap(({ detail }) => detail ?? []).join('\n');

describeIfFound(
  findOnPath('javac') && QUICKFIXJ.areAvailable,
  'Install a JDK and Maven.',
  'with QuickFIX/J as the venue',
  () => {
    const folder = scratchFolder();
    const { certificate, key } = selfSigned(folder);
    execFileSync(
      'openssl',
      'pkcs12 -export -in server.crt -inkey server.key -out server.p12 -passout pass:secret'.split(' '),
      { cwd: folder },
    );
    const tls = {
      SocketUseSSL: 'Y',
      // As an acceptor under TLS 1.3, this release may never read the first message.
      EnabledProtocols: 'TLSv1.2',
      SocketKeyStore: join(folder, 'server.p12'),
      KeyStoreType: 'PKCS12',
      SocketKeyStorePassword: 'secret',
    };
    let venue;
    afterEach(() => venue.kill());

    test('over FIX 4.4 and TLS, with both sides killed in mid-stream, every fill arrives once', async () => {
      const port = await freePort();
      venue = new QuickFixVenue({
        BeginString: 'FIX.4.4',
        ConnectionType: 'acceptor',
        SocketAcceptAddress: '127.0.0.1',
        SocketAcceptPort: port,
        ...tls,
      });
      const reports = upTo(1000).flatMap((number) => round('killed', number));
      await venue.start();
      const session = await startSession('killed', {
        FIX_CONNECT: `localhost:${port}`,
        FIX_TLS_CA_FILE: certificate,
      });
      const isPast = (number) =>
        eventually(async () => expect((await storedOf('killed')).incoming).toBeGreaterThan(number));

      // Between the two sides of a fill, whose resting order is known only by its new ids.
      venue.send(reports.slice(0, 504));
      await eventually(async () => expect((await storedOf('killed')).unpaired).toContain('"T100"'));
      await session.stop('SIGKILL');
      venue.send(reports.slice(504, 2500));
      await session.start();
      await isPast(2400);

      venue.send(reports.slice(2500, 4500));
      await isPast(2600);
      await Promise.all([venue.kill(), session.stop('SIGKILL'), matching.stop('SIGKILL')]);
      const [stored] = await Promise.all([venue.start(), session.start(), matching.start()]);
      venue.send(reports.slice(stored));
      await hasTrades('killed', upTo(1000));
      expect(await operator.list('/v1/source-days?source=killed')).toMatchObject([
        { gaps: [], refused: 0, products: [{ orders: 2000, trades: 1000 }] },
      ]);
      expect([await alarmsOf(session), /rejected.*/.exec(venue.said)]).toEqual(['', null]);
      const { body: metrics } = await session.as().get('/metrics');
      expect(metrics).toContain('fairtape_fix_logged_on{source="killed"} 1\n');
      expect(metrics).toMatch(
        /^fairtape_fix_reports_total\{source="killed"\} [1-9][^]*^fairtape_fix_waiting_facts\{/m,
      );
      expect(await session.stop()).toBe(0);
    });

    test('over FIXT 1.1, with a password and a certificate on each side, the venue can be the one that calls', async () => {
      const port = await freePort();
      venue = new QuickFixVenue({
        BeginString: 'FIXT.1.1',
        DefaultApplVerID: '9',
        AppDataDictionary: 'FIX50SP2.xml',
        ConnectionType: 'initiator',
        SocketConnectHost: '127.0.0.1',
        SocketConnectPort: port,
        HeartBtInt: 1,
        ReconnectInterval: 1,
        ResetOnLogon: 'Y',
        LogonTag: '554=sesame',
        ...tls,
      });
      const [session] = await Promise.all([
        startSession('called', {
          FIX_VERSION: 'FIXT.1.1',
          FIX_LISTEN: `127.0.0.1:${port}`,
          FIX_PASSWORD: 'sesame',
          FIX_TLS_CA_FILE: certificate,
          FIX_TLS_CERT_FILE: certificate,
          FIX_TLS_KEY_FILE: key,
        }),
        venue.start(),
      ]);
      const logons = (count) =>
        eventually(() => expect(session.stderr.match(/"logged on"/g)).toHaveLength(count));
      await logons(1);
      venue.send(round('called', 0));
      await hasTrades('called', [0]);

      await venue.kill();
      await venue.start();
      await logons(2);
      venue.send(round('called', 1));
      await hasTrades('called', [0, 1]);
      expect(await alarmsOf(session)).toMatch(
        /^called, .*the numbers were reset, and any messages after \d+ can no longer/,
      );
      expect(venue.said).not.toContain('rejected');
      await deployment.sql("UPDATE transport.dead_letters SET outcome = 'dismissed'");
      await session.stop();
    });
  },
);

describe('with a scripted venue', () => {
  let venue, session;
  const say = (first, reports, more = '') =>
    reports.forEach((report, index) => venue.say(first + index, '8', more + report));
  const hasAlarm = (text) => eventually(async () => expect(await alarmsOf(session)).toContain(text));
  async function logOn(number) {
    const logon = await venue.hear('A');
    venue.say(number, 'A', '98=0 108=30');
    return logon;
  }

  beforeAll(async () => {
    venue = await new ScriptedVenue().start();
    const inHalfADay = new Date(Date.now() + 12 * 3600_000).toISOString().slice(11, 16);
    session = await startSession('scripted', {
      FIX_CONNECT: venue.address,
      FIX_RESET_AT: inHalfADay,
      FIX_PASSWORD: 'sesame',
    });
  });
  afterAll(() => venue.close());

  test('what comes after a gap waits for the resend, and copies do nothing', async () => {
    expect(await logOn(1)).toMatchObject({ 34: '1', 554: 'sesame' });
    say(8, round('scripted', 1));
    expect(await venue.hear('2')).toMatchObject({ 7: '2', 16: '0' });
    say(2, round('scripted', 0), '43=Y ');
    venue.say(7, '4', '43=Y 123=Y 36=8');
    say(8, round('scripted', 1), '43=Y ');
    say(13, round('scripted', 1), '97=Y ');
    say(18, round('scripted', 2));
    await hasTrades('scripted', [0, 1, 2]);
  });

  test('a request for our messages gets a gap fill', async () => {
    venue.say(23, '2', '7=1 16=0');
    expect(await venue.hear('4')).toMatchObject({ 34: '1', 43: 'Y', 123: 'Y', 36: '3' });
  });

  test('a fill with no other side is a trade once the venue has shown that none is on its way', async () => {
    say(24, round('scripted', 3).slice(2, 4));
    const probe = await venue.hear('1');
    expect(await tradesOf('scripted')).toHaveLength(3);
    venue.say(26, '0', `112=${probe[112]}`);
    await eventually(async () =>
      expect((await tradesOf('scripted'))[3]).toMatch(/^BBB B3 \(unknown seller\)/),
    );
  });

  test('an unreadable report and skipped numbers are dead letters, and the session goes on', async () => {
    venue.say(27, '8', round('scripted', 4)[0].replace('44=12501', '44=dear'));
    venue.say(28, '4', '36=40');
    await hasAlarm('the venue skipped its messages 28 to 39 with a SequenceReset; 1 set aside');
    const [letter] = await deployment.sql(
      `SELECT "offset", reason, value FROM transport.dead_letters WHERE kind = 'fix-message'`,
    );
    expect([letter.offset, letter.reason, String(letter.value)]).toEqual([
      '27',
      expect.stringContaining('Price (44)'),
      expect.stringContaining('44=dear'),
    ]);
    await deployment.sql("UPDATE transport.dead_letters SET outcome = 'dismissed'");
  });

  test('a report whose commit fails is asked for again', async () => {
    await deployment.sql(
      "ALTER TABLE transport.fix_facts ADD CONSTRAINT full_disk CHECK (source <> 'scripted') NOT VALID",
    );
    const [report] = round('scripted', 5);
    say(40, [report]);
    await logOn(41);
    expect(await venue.hear('2')).toMatchObject({ 7: '40' });
    await deployment.sql('ALTER TABLE transport.fix_facts DROP CONSTRAINT full_disk');
    say(40, [report], '43=Y ');
    say(42, round('scripted', 5).slice(1));
    await eventually(async () => expect((await tradesOf('scripted')).slice(4)).toEqual([dealOf(5)]));
  });

  test('a number that is too low ends the connection, until an operator sets ours', async () => {
    venue.say(9, '0');
    expect((await venue.hear('5'))[58]).toBe('MsgSeqNum');
    await hasAlarm('expecting 46 but received 9');
    const { stdout } = await deployment.run('set-fix-sequence', 'scripted', '--incoming', '10');
    expect(stdout).toContain('Next from the venue: 10.');
    await eventually(async () => {
      venue.heard.splice(0, venue.heard.length - 1);
      await logOn(10);
      await eventually(async () => expect((await storedOf('scripted')).incoming).toBe(11), 2);
    });
  });

  test('after the daily reset, what the venue sent before our logon is asked for', async () => {
    venue.say(11, '5');
    await venue.hear('5');
    expect([await alarmsOf(session), await session.stop()]).toEqual(['', 0]);
    const yesterday = new Date(Date.now() - 86_400_000).toISOString().replace('Z', '000000Z');
    await deployment.sql("UPDATE transport.fix_sessions SET reset_at = $1 WHERE source = 'scripted'", [
      yesterday,
    ]);
    venue.heard = [];
    await session.start();
    await venue.hear('A');
    venue.say(12, '5', '58=not-yet');
    await hasAlarm('instead of a Logon, the venue sent "not-yet"');

    const logon = await logOn(6);
    expect([logon[34], logon[141]]).toEqual(['1', undefined]);
    expect(await venue.hear('2')).toMatchObject({ 7: '1' });
    say(1, round('scripted', 6), '43=Y ');
    await eventually(async () => expect((await tradesOf('scripted')).slice(5)).toEqual([dealOf(6)]));
    expect(await alarmsOf(session)).toBe('');
  });

  test('the venue can start its numbers again without disconnecting', async () => {
    venue.say(1, 'A', '98=0 108=30 141=Y');
    expect(await venue.hear('A')).toMatchObject({ 34: '1', 141: 'Y' });
    say(2, round('scripted', 7));
    await eventually(async () => expect((await tradesOf('scripted')).slice(6)).toEqual([dealOf(7)]));
    expect(await alarmsOf(session)).toBe('');
  });

  test('facts that matching refuses are dead letters, which can be sent again', async () => {
    say(7, roundOfReports(8, 'FSMI-NEW', new Date(startedAt + 8)));
    await hasAlarm('4 set aside');
    const instruments = [{ id: 'FSMI-NEW', product: 'FSMI', expiry: '2099-03-20' }];
    expect((await operator.patch('/v1/venue', { instruments })).status).toBe(200);
    for (const { id } of await operator.list('/v1/dead-letters'))
      expect((await operator.post(`/v1/dead-letters/${id}/retry`)).status).toBe(200);
    await eventually(async () => expect((await tradesOf('scripted')).slice(7)).toEqual([dealOf(8)]));
    expect(await alarmsOf(session)).toBe('');
  });
});

test('settings that cannot work are refused with one sentence', async () => {
  const variables = {
    FAIRTAPE_TOKEN: 'x',
    FIX_SOURCE: 's',
    FIX_SENDER_COMP_ID: 'W',
    FIX_TARGET_COMP_ID: 'V',
  };
  const { status, stderr } = await fairtape(['start', '--service', 'drop-copy'], variables);
  expect([status, stderr]).toEqual([
    1,
    "fairtape: set either FIX_CONNECT, to the venue's host:port, or FIX_LISTEN\n",
  ]);
});
