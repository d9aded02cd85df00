import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PATIENCE_SECONDS, ROOT } from './deployment.js';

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

/** Its zone is far from the venue's, so that a time shown in the browser's own would be noticed. */
export const newProfile = (browser, origin) =>
  browser.newContext({
    baseURL: origin,
    timezoneId: 'America/Denver',
    viewport: { width: 1440, height: 900 },
  });

/** A tab whose `faults` collect script errors, breaches of the Content-Security-Policy and requests to other origins. */
export async function openTab(profile, origins) {
  const page = await profile.newPage();
  page.setDefaultTimeout(PATIENCE_SECONDS * 1000);
  page.faults = [];
  page.on('pageerror', (error) => page.faults.push(error.message));
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
      page.faults.push(message.text());
  });
  page.on('request', (request) => {
    if (!origins.includes(new URL(request.url()).origin)) page.faults.push(`a request to ${request.url()}`);
  });
  return page;
}

/** What axe finds serious or critical on the page as it stands. */
export async function seriousViolations(page, options = {}) {
  if (!(await page.evaluate('Boolean(window.axe)'))) await page.evaluate(AXE);
  const settings = { resultTypes: ['violations'], selectors: false, preload: false, ...options };
  // Only these cross to the test: the whole result names every element that passed.
  const violations = await page.evaluate(
    `axe.run(${JSON.stringify(settings)}).then((all) => all.violations)`,
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(
      ({ id, nodes }) =>
        `${new URL(page.url()).pathname}: ${id} at ${nodes[0].html}: ${nodes[0].failureSummary}`,
    );
}

/** The other theme differs only in its colours, so only the rules about colour are run on it. */
export async function seriousViolationsInBothThemes(page) {
  const inLight = await seriousViolations(page);
  const turn = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
  };
  await turn('dark');
  const inDark = await seriousViolations(page, { runOnly: ['color-contrast', 'link-in-text-block'] });
  await turn('light');
  return [...inLight, ...inDark];
}
