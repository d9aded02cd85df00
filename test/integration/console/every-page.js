import { apiOf, desk, expectAccessible, menu, shows, tabOf } from '../../support/console.js';

export function everyPage() {
  test('axe finds nothing serious on any page, in light or dark', async () => {
    const [{ alertId }] = await apiOf('SUPERVISOR').list('/v1/alerts?rule=spoofing');
    const [{ tradeId }] = await apiOf('SUPERVISOR').list('/v1/trades?caseId=late-correction');
    const tab = await tabOf('SUPERVISOR', '');
    for (const page of [
      ...['', 'alerts', 'mistrades', 'markets', 'detectors', 'api', 'case?id=undecided'],
      ...['verdicts', 'orders', 'order?id=just-now', 'trial-balance', 'investigations', 'announcements'],
      ...['trades?caseId=fat-finger', 'positions?member=DOGWOOD', 'statement?member=HAZEL'],
      `alert?id=${encodeURIComponent(alertId)}`,
      `trade?id=${encodeURIComponent(tradeId)}`,
    ]) {
      // As a link would, which spares loading the console and axe again. The page before has gone when this returns.
      await tab.evaluate(
        `history.pushState(null, '', '/console/${page}'); new Promise(requestAnimationFrame)`,
      );
      await tab.locator('main .panel').first().waitFor();
      if (page === 'api') await tab.locator('summary').filter({ hasText: '/v1/alerts/counts' }).click();
      await expectAccessible(tab);
    }
  });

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
