import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { notFound, sendProblem } from '#lib/service-kit';

const BUILT = new URL('../web/', import.meta.url);

const MEDIA_TYPES = new Map([
  ['.css', 'text/css; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.woff2', 'font/woff2'],
]);

/** Nothing from outside but the identity provider's answers, nothing inline, and no way to turn a string into markup. */
function headersFor({ OIDC_ISSUER, OIDC_TOKEN_URL }: NodeJS.ProcessEnv): Record<string, string> {
  const provider = [OIDC_ISSUER, OIDC_TOKEN_URL].flatMap((address = '') =>
    /^https?:/.test(address) ? (URL.parse(address)?.origin ?? []) : [],
  );
  const policy = [
    ...['default-src', 'base-uri', 'form-action', 'frame-ancestors'].map((source) => `${source} 'none'`),
    ...['script', 'style', 'img', 'font'].map((kind) => `${kind}-src 'self'`),
    ["connect-src 'self'", ...provider].join(' '),
    "require-trusted-types-for 'script'",
  ];
  return {
    'content-security-policy': policy.join('; '),
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  };
}

/** Serves the built console. It is read once, so no request ever names a path on disk. */
export async function servePages(server: FastifyInstance, variables: NodeJS.ProcessEnv): Promise<void> {
  const headers = headersFor(variables);
  const page = await readFile(new URL('index.html', BUILT));
  const assets = new Map<string, Buffer>();
  for (const name of await readdir(new URL('assets/', BUILT)))
    assets.set(name, await readFile(new URL(`assets/${name}`, BUILT)));

  for (const path of ['/', '/console']) server.get(path, (_request, reply) => reply.redirect('/console/'));
  server.get('/console/*', (_request, reply) =>
    reply
      .headers({ ...headers, 'cache-control': 'no-cache' })
      .type('text/html; charset=utf-8')
      .send(page),
  );
  server.get<{ Params: { name: string } }>('/console/assets/:name', ({ params: { name } }, reply) => {
    const asset = assets.get(name);
    if (!asset) return sendProblem(reply, notFound(`file "${name}"`));
    // The build puts a hash of the content into each name.
    return reply
      .headers({ ...headers, 'cache-control': 'public, max-age=31536000, immutable' })
      .type(MEDIA_TYPES.get(extname(name)) ?? 'application/octet-stream')
      .send(asset);
  });
}
