import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchChromium, newProfile, openTab, seriousViolationsInBothThemes } from './browser.js';
import { Deployment, ROOT } from './deployment.js';

export const MARKUP = '<img src=x onerror="document.title=1"><b>fat</b> finger</blockquote>';

/** One instance with the demo day, one identity provider and one browser, which all tests of the console share. */
export const desk = {};
let tabs = [];

export function shareOneDesk(chromium) {
  let provider;
  beforeAll(async () => {
    provider = fork(join(ROOT, 'test/support/identity-provider.js'), { execArgv: [], stdio: 'ignore' });
    [[desk.issuer], desk.deployment] = await Promise.all([once(provider, 'message'), Deployment.create()]);
    const oidc = {
      OIDC_ISSUER: desk.issuer,
      OIDC_JWKS_URL: `${desk.issuer}/jwks`,
      OIDC_AUDIENCE: 'fairtape',
      OIDC_CLIENT_ID: 'console',
    };
    [desk.server, desk.browser] = await Promise.all([
      desk.deployment.start(['--demo'], oidc),
      launchChromium(chromium),
    ]);
    provider.send(desk.server.url);
    await once(provider, 'message');
    desk.profile = await newProfile(desk.browser, desk.server.url);
  });
  afterEach(async () => {
    const faults = tabs.flatMap((tab) => tab.faults);
    await Promise.all(tabs.map((tab) => (tab.context() === desk.profile ? tab : tab.context()).close()));
    tabs = [];
    expect(faults).toEqual([]);
  });
  afterAll(() => Promise.all([provider.kill(), desk.browser?.close(), desk.deployment.stop()]));
}

export const tokenOf = (holder) => new RegExp(`^${holder}=(\\S+)`, 'm').exec(desk.server.stdout)[1];
export const apiOf = (holder) => desk.server.as(tokenOf(holder));

/** In a browser profile of its own, unless one is given. */
export async function newTab(address, { server = desk.server, profile } = {}) {
  const tab = await openTab(profile ?? (await newProfile(desk.browser, server.url)), [
    server.url,
    desk.issuer,
  ]);
  tabs.push(tab);
  await tab.goto(address);
  return tab;
}

/** A token belongs to its tab, so these can share one profile and its cache. */
export const tabOf = (holder, page) =>
  newTab(`/console/${page}#token=${tokenOf(holder)}`, { profile: desk.profile });

export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const region = (tab, name) => tab.getByRole('region', { name });
export const rows = (tab, table) => tab.getByRole('table', { name: table, exact: true }).locator('tbody tr');
export const menu = (tab, name) =>
  tab.getByRole('navigation').getByRole('link', { name, exact: true }).click();
export const shows = (locator, text) => locator.filter({ hasText: text }).first().waitFor();
export const notice = (tab, text) => shows(tab.locator('.notices p'), text);
export const csvFile = (name, ...lines) => ({
  name,
  mimeType: 'text/csv',
  buffer: Buffer.from(lines.join('\n')),
});

export async function expectAccessible(tab) {
  await tab.locator('.loading').first().waitFor({ state: 'detached' });
  expect(await tab.getByRole('alert').allTextContents()).toEqual([]);
  expect(await seriousViolationsInBothThemes(tab)).toEqual([]);
}

/** Gives each control, found by the start of its label, a text, a choice, a tick or a file. */
export async function fillIn(form, fields) {
  for (const [label, value] of Object.entries(fields)) {
    const control = form
      .getByLabel(new RegExp(`^\\s*${label}`))
      .and(form.locator('input, select, textarea'))
      .first();
    if (typeof value === 'boolean') await control.setChecked(value);
    else if (typeof value === 'object') await control.setInputFiles(value);
    else if (await control.evaluate(({ tagName }) => tagName === 'SELECT')) await control.selectOption(value);
    else await control.fill(value);
  }
}

/** Opens a command's dialog and fills it in. */
export async function begin(within, label, fields = {}) {
  await button(within, label).click();
  const dialog = (within.page?.() ?? within).getByRole('dialog');
  await fillIn(dialog, fields);
  return dialog;
}

export async function finish(dialog, confirm) {
  await button(dialog, confirm).click();
  await dialog.waitFor({ state: 'detached' }).catch(async () => {
    throw new Error(`The dialog stays open: ${await dialog.textContent()}`);
  });
}

export const command = async (within, label, confirm, fields) =>
  finish(await begin(within, label, fields), confirm);

export async function downloaded(within, label) {
  const [download] = await Promise.all([
    (within.page?.() ?? within).waitForEvent('download'),
    button(within, label).click(),
  ]);
  return readFileSync(await download.path(), 'utf8');
}

let orders = 0;

/** Gives the order's id. */
export async function placeOrder(member, side, quantity, instrument, price) {
  const order = {
    orderId: `t-${++orders}`,
    trader: 'T',
    account: 'own',
    openClose: 'open',
    side,
    quantity,
    instrument,
    price,
  };
  const { status, body } = await desk.server
    .as(await desk.deployment.token(member))
    .post('/v1/orders', order);
  expect([status, body.detail]).toEqual([201, undefined]);
  return order.orderId;
}
