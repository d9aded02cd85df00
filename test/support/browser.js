import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './deployment.js';

const require = createRequire(join(ROOT, 'package.json'));
const { chromium } = require('playwright-core');
const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const launchChromium = (executablePath) => chromium.launch({ executablePath, args: QUIET });

/** A tab whose `faults` collect script errors, breaches of the Content-Security-Policy and requests to other hosts. */
export async function openTab(browser, origin, { beside, alsoFrom, ...options } = {}) {
  // Far from the venue's zone, so that a time shown in the browser's own would be noticed.
  const context =
    beside?.context() ??
    (await browser.newContext({
      baseURL: origin,
      timezoneId: 'America/Denver',
      viewport: { width: 1440, height: 900 },
      ...options,
    }));
  const page = await context.newPage();
  page.setDefaultTimeout(40_000);
  page.faults = [];
  page.on('pageerror', (error) => page.faults.push(error.message));
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
      page.faults.push(message.text());
  });
  page.on('request', (request) => {
    if (![origin, alsoFrom].includes(new URL(request.url()).origin))
      page.faults.push(`a request to ${request.url()}`);
  });
  return page;
}

/** What axe finds serious or critical on the page as it stands. */
export async function seriousViolations(page) {
  if (!(await page.evaluate('Boolean(window.axe)'))) await page.evaluate(AXE);
  const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(
      ({ id, nodes }) =>
        `${new URL(page.url()).pathname}: ${id} at ${nodes[0].html}: ${nodes[0].failureSummary}`,
    );
}
