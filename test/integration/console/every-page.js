import { seriousViolations } from '../../support/browser.js';
import { apiOf, desk, menu, shows, tabOf } from '../../support/console.js';

export function everyPage() {
  test('axe finds nothing serious on any page, in light or dark', async () => {
    const [{ alertId }] = await apiOf('SUPERVISOR').list('/v1/alerts?rule=spoofing');
    const [{ tradeId }] = await apiOf('SUPERVISOR').list('/v1/trades?caseId=late-correction');
    const tab = await tabOf('SUPERVISOR', '');
    const violations = [];
    for (const page of [
      ...['', 'alerts', 'mistrades', 'markets', 'detectors', 'api', 'case?id=undecided'],
      ...['verdicts', 'orders', 'order?id=just-now', 'trial-balance', 'investigations', 'announcements'],
      ...['trades?caseId=fat-finger', 'positions?member=DOGWOOD', 'statement?member=HAZEL'],
      `alert?id=${encodeURIComponent(alertId)}`,
      `trade?id=${encodeURIComponent(tradeId)}`,
    ]) {
      await tab.goto(`/console/${page}`);
      await tab.locator('main .panel').first().waitFor();
      await tab.locator('.loading').first().waitFor({ state: 'detached' });
      expect(await tab.getByRole('alert').allTextContents()).toEqual([]);
      if (page === 'api') await tab.locator('summary').filter({ hasText: '/v1/alerts/counts' }).click();
      for (const colorScheme of ['light', 'dark']) {
        await tab.emulateMedia({ colorScheme });
        await tab.locator(`html[data-theme=${colorScheme}]`).waitFor();
        violations.push(...(await seriousViolations(tab)));
      }
    }
    expect(violations).toEqual([]);
  }, 300_000);

  test('an empty list, a bad filter and a lost server each say what they are', async () => {
    const tab = await tabOf('ANALYST', 'alerts?member=NOBODY');
    await tab.getByText('There is no member “NOBODY” at this venue.').waitFor();
    await tab.goto('/console/alerts?severity=grave');
    await shows(tab.getByRole('alert'), 'Severity');

    await menu(tab, 'Overview');
    await shows(tab.locator('.tile'), /Coverage[\d.]+ %/);
    await desk.server.stop('SIGKILL');
    await shows(tab.getByRole('alert'), 'The server cannot be reached. This is the last that was read.');
    await shows(tab.getByRole('status'), 'No connection');
    for (const tile of ['Open alerts', 'Coverage', 'Services'])
      await shows(tab.locator('.tile'), `${tile}Unknown`);
  });
}
