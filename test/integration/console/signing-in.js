import { seriousViolations } from '../../support/browser.js';
import { button, desk, newTab, rows, shows, tabOf, tokenOf } from '../../support/console.js';
import { eventually } from '../../support/deployment.js';

export function signingIn() {
  test('the pages come with a strict policy, and only built files are served', async () => {
    const { headers } = await desk.server.as().get('/console/alerts');
    expect(headers.get('content-security-policy')).toMatch(/default-src 'none'.*script-src 'self';/);
    expect(headers.get('content-security-policy')).not.toMatch(/unsafe/);
    expect((await desk.server.as().get('/console/assets/..%2Findex.html')).status).toBe(404);
  });

  test('signing in: a wrong token is refused, and the printed link leaves none in the address', async () => {
    const tab = await newTab('/');
    await tab.getByLabel('Token').fill('ft_wrong€');
    await button(tab, 'Sign in').click();
    await shows(tab.getByRole('alert'), /token/i);
    expect(await seriousViolations(tab)).toEqual([]);
    await tab.getByLabel('Token').fill(tokenOf('ANALYST'));
    await tab.keyboard.press('Enter');
    await shows(tab.getByRole('complementary'), 'demo-analyst');
    await button(tab, 'Sign out').click();
    await tab.getByLabel('Token').waitFor();

    await tab.goto(/^DOGWOOD +(http\S+)/m.exec(desk.server.stdout)[1]);
    await shows(tab.getByRole('complementary'), 'member DOGWOOD');
    expect(tab.url()).toBe(`${desk.server.url}/console/`);
    expect(await tab.getByRole('navigation').textContent()).not.toMatch(/Alerts|Detectors|Import/);
  });

  test('a new tab goes on as the one that is open, and signing out ends both', async () => {
    const first = await tabOf('ANALYST', '');
    await shows(first.getByRole('complementary'), 'demo-analyst');
    const second = await newTab('/console/alerts', { profile: first.context() });
    await rows(second, 'Alerts').first().waitFor();
    await button(second, 'Sign out').click();
    for (const tab of [first, second]) await tab.getByLabel('Token').waitFor();
    expect(await first.evaluate('JSON.stringify([localStorage, sessionStorage])')).not.toContain('ft_');
  });

  async function logIn(tab, user) {
    await button(tab, 'Sign in with your organisation').click();
    await tab.getByLabel('User').fill(user);
    await tab.keyboard.press('Enter');
  }

  test('an analyst signs in at the identity provider with PKCE, stays signed in, and signs out there too', async () => {
    const tab = await newTab('/console/alerts?severity=high');
    const authorising = tab.waitForRequest(/\/auth\?/);
    const renewing = tab.waitForRequest((request) => /grant_type=refresh_token/.test(request.postData()));
    await logIn(tab, 'ada');
    expect(new URL((await authorising).url()).searchParams.get('code_challenge_method')).toBe('S256');
    await shows(tab.getByRole('complementary'), /adaanalyst/);
    expect(tab.url()).toBe(`${desk.server.url}/console/alerts?severity=high`);
    const { access_token: renewed } = await (await (await renewing).response()).json();
    await tab.waitForRequest((request) => request.headers().authorization === `Bearer ${renewed}`);

    await tab.reload();
    await rows(tab, 'Alerts').first().waitFor();
    const other = await newTab('/console/statistics', { profile: tab.context() });
    await shows(other.getByRole('heading'), 'Alerts by month');
    await other.close();

    await button(tab, 'Sign out').click();
    await button(tab, 'Leave').click();
    await logIn(tab, 'somebody-with-no-role');
    await shows(tab.getByRole('alert'), 'The token is genuine, but');
  });

  test('a renewal that is answered while one signs out does not sign one in again', async () => {
    const tab = await newTab('/');
    const held = (isWanted) =>
      new Promise((resolve) => {
        tab.route(`${desk.issuer}/**`, (route) =>
          isWanted(route.request()) ? resolve(route) : route.fallback(),
        );
      });
    const renewing = held((request) => /grant_type=refresh_token/.test(request.postData()));
    const leaving = held((request) => request.url().includes('/session/end?'));
    await logIn(tab, 'ada');
    const renewal = await renewing;
    await button(tab, 'Sign out').click({ noWaitAfter: true });
    // An answer with no content leaves the page in place, as a slow provider would.
    await (await leaving).fulfill({ status: 204 });
    await renewal.continue();
    await tab.unrouteAll();
    await eventually(async () =>
      expect(await tab.evaluate('JSON.stringify(sessionStorage)')).toContain('access_token'),
    );

    await tab.goto('/console/');
    await button(tab, 'Sign in with your organisation').or(button(tab, 'Sign out')).waitFor();
    expect(await tab.evaluate('JSON.stringify(sessionStorage)')).not.toContain('access_token');

    // The provider's own session was not ended, so it does not ask who this is.
    await button(tab, 'Sign in with your organisation').click();
    await shows(tab.getByRole('complementary'), /adaanalyst/);
    await tab.reload();
    await shows(tab.getByRole('complementary'), /adaanalyst/);
  });

  test('an answer from the provider that this tab never asked for signs nobody in', async () => {
    const tab = await newTab('/console/signed-in?code=stolen&state=guessed');
    await shows(tab.getByRole('alert'), 'Signing in failed');
  });
}
