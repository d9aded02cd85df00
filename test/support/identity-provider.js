// A real OpenID provider, in a process of its own because Jest cannot load it. Its parent sends the console's origin.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';

const RESOURCE = 'urn:fairtape';
const ROLES = { ada: 'analyst' };

const server = createServer();
await once(server.listen(0, '127.0.0.1'), 'listening');
const issuer = `http://127.0.0.1:${server.address().port}`;
process.on('disconnect', () => process.exit());
process.send(issuer);
const [origin] = await once(process, 'message');

// Its own pages would load fonts from outside.
const page = (body) => `<!doctype html><title>Provider</title><link rel="icon" href="data:,">${body}`;

const provider = new Provider(issuer, {
  clients: [
    {
      client_id: 'console',
      token_endpoint_auth_method: 'none',
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: [`${origin}/console/signed-in`],
      post_logout_redirect_uris: [`${origin}/console/`],
    },
  ],
  jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
  cookies: { keys: [randomUUID()] },
  pkce: { required: () => true },
  clientBasedCORS: (_context, from) => from === origin,
  issueRefreshToken: () => true,
  findAccount: (_context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  extraTokenClaims: (_context, { accountId }) => ({ fairtape_role: ROLES[accountId] }),
  renderError: (context, { error_description: cause }) => void (context.body = page(cause)),
  features: {
    devInteractions: { enabled: false },
    rpInitiatedLogout: {
      logoutSource: (context, form) =>
        void (context.body = page(
          `${form}<button form="op.logoutForm" name="logout" value="yes">Leave</button>`,
        )),
    },
    resourceIndicators: {
      defaultResource: () => RESOURCE,
      useGrantedResource: () => true,
      // The console renews a token a minute before its end, so this one is renewed within seconds.
      getResourceServerInfo: () => ({
        scope: 'api',
        audience: 'fairtape',
        accessTokenFormat: 'jwt',
        accessTokenTTL: 63,
      }),
    },
  },
});

async function logIn(request, response) {
  if (request.method === 'GET') {
    response.setHeader('content-type', 'text/html');
    return response.end(page('<form method="post"><input name="user" aria-label="User"></form>'));
  }
  const accountId = new URLSearchParams(await text(request)).get('user');
  const grant = new provider.Grant({ accountId, clientId: 'console' });
  grant.addOIDCScope('openid profile');
  grant.addResourceScope(RESOURCE, 'api');
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}

const serve = provider.callback();
server.on('request', (request, response) =>
  (request.url.startsWith('/interaction/') ? logIn : serve)(request, response),
);
process.send('ready');
