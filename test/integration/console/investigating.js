import {
  apiOf,
  button,
  command,
  downloaded,
  expectAccessible,
  fillIn,
  menu,
  region,
  rows,
  shows,
  tabOf,
} from '../../support/console.js';

export function investigating() {
  test("the search leads to a member's page, its picture to a counterparty, and a trader to its orders", async () => {
    const tab = await tabOf('ANALYST', 'members');
    await shows(rows(tab, 'Members'), 'Cedar Trading Ltd');
    await shows(rows(tab, 'Active members').first(), /^ELM/);
    await tab.keyboard.press('/');
    await tab.keyboard.type('cedar trad');
    await shows(tab.getByRole('option'), 'CEDAR');
    await expectAccessible(tab);
    await tab.keyboard.press('Enter');

    await shows(rows(tab, 'Comparisons'), /Trades a day.*above \d+ of \d+/);
    await shows(rows(tab, 'Latest crosses'), 'Too early');
    await shows(rows(tab, 'Latest alerts'), 'Cross trade');
    await shows(region(tab, 'Mistrade cases'), 'late-correction');
    await expectAccessible(tab);
    await tab.getByRole('group', { name: 'The counterparties of CEDAR' }).getByText('GINKGO').click();
    await tab.getByRole('heading', { name: 'Member GINKGO' }).waitFor();

    await tab.getByRole('combobox', { name: 'Search' }).fill('alder-3');
    await tab.getByRole('option', { name: /^Trader ALDER-3/ }).click();
    await rows(tab, 'Orders').first().waitFor();
    expect(await rows(tab, 'Orders').filter({ hasNotText: 'ALDER-3' }).count()).toBe(0);
    await tab.getByRole('combobox', { name: 'Search' }).fill('no such thing');
    await tab.getByText('Nothing has this name.').waitFor();
  });

  test('an alert opens the replay, whose picture tells the episode', async () => {
    const [{ alertId }] = await apiOf('ANALYST').list('/v1/alerts?rule=spoofing&member=HAZEL&product=FDAX');
    const tab = await tabOf('ANALYST', `alert?id=${encodeURIComponent(alertId)}`);
    await tab.getByRole('link', { name: 'Replay the market' }).click();
    const picture = tab.getByRole('img', { name: /with the orders of HAZEL-1 at HAZEL/ });
    await picture.waitFor();
    const labels = await picture.locator('.label').allTextContents();
    expect(labels.sort()).toEqual([
      ...Array(3).fill('bids 150'),
      ...Array(3).fill('cancels 150'),
      'offers 8',
      'sells 8',
    ]);
    const [layer, fill] = await Promise.all(
      ['.stay.buy', '.fill'].map((mark) => picture.locator(mark).last().boundingBox()),
    );
    expect([layer.y > fill.y, layer.x < fill.x, layer.x + layer.width > fill.x]).toEqual([true, true, true]);
    await shows(tab.getByRole('status'), 'at HAZEL entered 450, cancelled 450 and traded 0');
    await expectAccessible(tab);

    await tab.mouse.move(fill.x - 20, fill.y);
    await tab.mouse.down();
    await tab.mouse.move(fill.x + 40, fill.y);
    await tab.mouse.up();
    await shows(tab.getByRole('status'), /^Selling: HAZEL-1 at HAZEL entered 0, cancelled 0 and traded 8/);
    await button(tab, 'Draw ALDER').click();
    await shows(rows(tab, 'Steps'), /FilledBuy8.*HAZEL/);
    await fillIn(tab.getByRole('search'), { 'Second instrument': 'fgbl-1' });
    await tab.keyboard.press('Enter');
    await region(tab, 'FGBL-1 at the same time').getByRole('img').waitFor();
  });

  test('order records are exported with what they lack, and the audit trail has the export', async () => {
    const [{ tradingDay }] = await apiOf('SUPERVISOR').list('/v1/trades?caseId=fat-finger');
    const tab = await tabOf('SUPERVISOR', `order-records?member=DOGWOOD&firstDay=${tradingDay}`);
    await shows(rows(tab, 'Order records'), /NEWO New order\s*DOGWOOD/);
    await shows(rows(tab, 'Unfilled fields'), '2 Direct electronic access');
    await expectAccessible(tab);
    const [header, ...records] = (await downloaded(tab, 'CSV in 51 fields')).trim().split('\r\n');
    expect(header.split(',')).toHaveLength(51);
    await tab.getByRole('heading', { name: `in these ${records.length} records` }).waitFor();

    await menu(tab, 'Audit trail');
    await shows(rows(tab, 'Audit trail'), /demo-supervisor-1Exported\/v1\/order-records.*Member: DOGWOOD/);
    await expectAccessible(tab);
    await fillIn(tab.getByRole('search'), { Kind: 'phase' });
    await shows(rows(tab, 'Audit trail'), 'Phase: trading → post-trading');
  });

  test('an operator sets a limit, and the ratios past it are marked', async () => {
    const tab = await tabOf('OPERATOR', 'ratios?product=ODAX&exceeding=true');
    await tab.getByText('No ratio fits these filters.').waitFor();
    await command(tab, 'Set limits', 'Save limits', { 'By number': '1', 'First day': '2020-01-01' });
    await shows(rows(tab, 'Ratios'), /ELM.*over 1/);
    await expectAccessible(tab);
  });
}
