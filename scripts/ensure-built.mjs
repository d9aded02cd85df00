// Installs and compiles whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
// It may use nothing but Node itself.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const WEB = join('apps', 'console', 'web');

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled([name, version]) {
  const path = join('node_modules', name, 'package.json');
  return existsSync(path) && JSON.parse(readFileSync(path, 'utf8')).version === version;
}

function filesUnder(folder, ending) {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder, { recursive: true }).filter((name) => ending.test(name));
  return names.sort().map((name) => join(folder, name));
}

if (!Object.entries({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
  console.error('Installing dependencies…');
  // A global install from git runs this script with npm's "global" settings inherited.
  const inherited = /^npm_config_(global|location|prefix|omit|dry_run)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], {
    env,
    shell: process.platform === 'win32',
  });
}

function buildIfStale(stampFile, inputs, build) {
  const digest = createHash('sha256');
  for (const path of [...inputs, 'tsconfig.json', 'package.json'])
    digest.update(path).update(readFileSync(path));
  const stamp = digest.digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  build();
  writeFileSync(stampFile, stamp);
}

const sources = ['apps', 'libs', 'migrations']
  .flatMap((folder) => filesUnder(folder, /\.ts$/))
  .filter((path) => !path.startsWith(WEB));
buildIfStale('dist/.sources', [...sources, 'scripts/bundle.mjs'], () => {
  console.error('Compiling…');
  // Checking takes several times as long, and is `npm run typecheck`'s job.
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck']);
  const outputs = new Set(sources.map((path) => join('dist', path.replace(/\.ts$/, '.js'))));
  for (const path of filesUnder('dist', /\.js$/))
    if (!outputs.has(path) && !path.startsWith(join('dist', WEB))) rmSync(path);
  run(process.execPath, ['scripts/bundle.mjs']);
  chmodSync(manifest.bin.fairtape, 0o755);
});

// Only a package needs them, for its users' own detectors.
if (process.argv.includes('--types')) {
  buildIfStale('dist/.types', [...sources, 'tsconfig.package.json'], () => {
    console.error('Writing type declarations…');
    run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.package.json']);
  });
}

const webSources = [WEB, 'libs/values'].flatMap((folder) =>
  filesUnder(folder, /(?<!\.d)\.(tsx?|js|css|html|svg)$/),
);
buildIfStale(join('dist', WEB, '.sources'), webSources, () => {
  console.error('Building the console…');
  run(process.execPath, ['node_modules/vite/bin/vite.js', 'build', WEB, '--logLevel', 'warn'], {
    env: { ...process.env, NODE_ENV: 'production' },
  });
});
