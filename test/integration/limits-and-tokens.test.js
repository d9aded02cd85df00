import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import pg from 'pg';
import { buy } from '../support/commands.js';
import { Deployment, eventually } from '../support/instance.js';
import { clientsOf } from '../support/trading.js';

const REQUESTS_PER_SECOND = 60;
let deployment, server, clients, provider, keys;

beforeAll(async () => {
  keys = await generateKeyPair('ES256');
  const keySet = JSON.stringify({ keys: [await exportJWK(keys.publicKey)] });
  provider = createServer((_request, response) => response.end(keySet)).listen(0, '127.0.0.1');
  await once(provider, 'listening');
  deployment = await Deployment.create();
  server = await deployment.startWithVenue(['--service', 'matching'], {
    OIDC_ISSUER: 'https://login.example',
    OIDC_AUDIENCE: 'fairtape',
    OIDC_CLIENT_ID: 'console',
    OIDC_JWKS_URL: `http://127.0.0.1:${provider.address().port}/keys`,
    FAIRTAPE_REQUESTS_PER_SECOND: REQUESTS_PER_SECOND,
  });
  clients = await clientsOf(deployment, server, 'AAA', 'BBB', 'CCC');
});
afterAll(async () => {
  provider.close();
  await deployment.stop();
});

const me = (token) => server.as(token).get('/v1/me');

describe('our own tokens', () => {
  const create = async (name) =>
    (
      await deployment.run(
        'token',
        'create',
        '--role',
        'member',
        '--member',
        'AAA',
        '--name',
        name,
        '--days',
        '1',
      )
    ).stdout.trim();

  test('are made with the command line, stored only as a hash, and can be revoked', async () => {
    const token = await create('desk-1');
    expect((await me(token)).body).toEqual({ name: 'desk-1', role: 'member', member: 'AAA' });
    expect(JSON.stringify(await deployment.sql('SELECT row::text FROM access.tokens AS row'))).not.toContain(
      token.slice(3),
    );
    const [tokenId] = /^\w+(?=.*desk-1)/m.exec((await deployment.run('token', 'list')).stdout);
    await deployment.run('token', 'revoke', tokenId);
    await eventually(async () =>
      expect((await me(token)).body).toMatchObject({ status: 401, code: 'bad-token' }),
    );
  });

  test('expire', async () => {
    const token = await create('desk-2');
    await deployment.sql(
      "UPDATE access.tokens SET expires_at = expires_at - interval '1 day' WHERE name = 'desk-2'",
    );
    expect((await me(token)).status).toBe(401);
  });

  test("a member's needs its member", async () => {
    expect(await deployment.run('token', 'create', '--role', 'member', '--name', 'x')).toMatchObject({
      status: 1,
      stderr: 'fairtape: --member: is required\n',
    });
  });
});

describe('OIDC tokens', () => {
  const claims = {
    iss: 'https://login.example',
    aud: 'fairtape',
    sub: 'desk-3',
    exp: 4e9,
    fairtape_role: 'member',
    fairtape_member: 'BBB',
  };
  const signed = (changes, key = keys.privateKey) =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg: 'ES256' }).sign(key);

  test('name their caller', async () => {
    expect((await me(await signed())).body).toEqual({ name: 'desk-3', role: 'member', member: 'BBB' });
  });

  test('may come from a clock that is a little ahead, with roles in a list', async () => {
    const token = await signed({ nbf: Math.floor(Date.now() / 1000) + 10, fairtape_role: ['x', 'analyst'] });
    expect((await me(token)).body).toEqual({ name: 'desk-3', role: 'analyst' });
  });

  test('that are refused leave their reason in the log', async () => {
    expect((await me(await signed({ nbf: 3.9e9 }))).status).toBe(401);
    expect((await me(await signed({ fairtape_role: [] }))).body.detail).toContain('gives no role');
    await eventually(() =>
      expect(server.stderr).toMatch(/nbf.*claim timestamp check failed[^]*gives no role/),
    );
  });

  test('come from a provider that anyone can ask for', async () => {
    expect((await server.as().get('/v1/sign-in')).body).toEqual({
      oidc: {
        issuer: 'https://login.example',
        clientId: 'console',
        scope: 'openid profile',
        audience: 'fairtape',
      },
    });
  });

  test.each([
    ['expired', () => signed({ exp: 1 })],
    ['without expiry', () => signed({ exp: undefined })],
    ['of another issuer', () => signed({ iss: 'https://other.example' })],
    ['for another audience', () => signed({ aud: 'other' })],
    ['with no known role', () => signed({ fairtape_role: 'admin' })],
    ['of a member with no member', () => signed({ fairtape_member: undefined })],
    ['signed with another key', async () => signed({}, (await generateKeyPair('ES256')).privateKey)],
    ['unsigned', () => new UnsecuredJWT(claims).encode()],
    ['that are no JWT', () => 'nonsense'],
  ])('%s are refused', async (_, make) => {
    expect((await me(await make())).status).toBe(401);
  });
});

describe('limits', () => {
  const post = (body, headers) => clients.AAA.post('/v1/orders/batch', body, headers);

  test.each([
    ['a body over 4 MiB', () => post(`"${'x'.repeat(4 << 20)}"`), 413, 'too-large', /too large/],
    [
      'a body too large for any socket buffer',
      () => post(' '.repeat(64 << 20)),
      413,
      'too-large',
      /too large/,
    ],
    [
      'a batch over 1,000',
      () => post({ commands: Array(1001).fill(0) }),
      400,
      'invalid-request',
      /at most 1000/,
    ],
    ['nesting over 32', () => post('['.repeat(100_000)), 400, 'too-deep', /at most 32/],
    ['a page over 1,000', () => clients.AAA.get('/v1/orders?limit=1001'), 400, 'invalid-request', /^limit: /],
    [
      'a misspelt filter',
      () => clients.AAA.get('/v1/orders?instrumnet=X'),
      400,
      'invalid-request',
      /^instrumnet: /,
    ],
    [
      'a NUL in a filter',
      () => clients.AAA.get('/v1/trades?caseId=%00'),
      400,
      'invalid-request',
      /control characters/,
    ],
    [
      'a NUL in a path',
      () => clients.AAA.get('/v1/trades/%00'),
      400,
      'invalid-request',
      /control characters/,
    ],
    ['broken JSON', () => post('{'), 400, 'malformed-json', /not JSON/],
    [
      'a form',
      () => post('a=1', { 'content-type': 'application/x-www-form-urlencoded' }),
      415,
      'unsupported-media-type',
      /application\/json/,
    ],
  ])('%s gets a problem document', async (_, send, status, code, detail) => {
    const { headers, body } = await send();
    expect(headers.get('content-type')).toMatch(/^application\/problem\+json/);
    expect(body).toMatchObject({ status, code, detail: expect.stringMatching(detail) });
  });

  test('a caller past its rate gets 429 with Retry-After, and others are still served', async () => {
    const limited = await eventually(async () => {
      const answers = await Promise.all(
        Array.from({ length: 3 * REQUESTS_PER_SECOND }, () => clients.CCC.get('/v1/me')),
      );
      return answers.find(({ status }) => status === 429).headers;
    });
    expect([limited.get('retry-after'), (await clients.BBB.get('/v1/me')).status]).toEqual(['1', 200]);
  });

  test('when the writer cannot keep up, its queue stays bounded: callers get 503 with Retry-After, and nothing of theirs is done', async () => {
    const blocker = new pg.Client(deployment.url);
    await blocker.connect();
    await blocker.query('BEGIN; SELECT FROM matching.journal_head FOR UPDATE');
    const send = (batch) =>
      clients.BBB.post('/v1/orders/batch', {
        commands: Array.from({ length: 1000 }, (_, index) => buy(`${batch}-${index}`, 'BBB', 1, '100')),
      });
    const requests = Array.from({ length: 26 }, (_, batch) => send(batch));
    const refused = await Promise.race(requests);
    await blocker.end();
    expect([refused.status, refused.body.code, refused.headers.get('retry-after')]).toEqual([
      503,
      'overloaded',
      '1',
    ]);
    const taken = (await Promise.all(requests)).filter(({ status }) => status === 200);
    // A read brings the tables up to the journal.
    await clients.BBB.get('/v1/orders?limit=1');
    expect(await deployment.sql('SELECT count(*)::int FROM matching.orders')).toEqual([
      { count: 1000 * taken.length },
    ]);
  });
});
