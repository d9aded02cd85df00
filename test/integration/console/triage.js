import { seriousViolations } from '../../support/browser.js';
import {
  apiOf,
  begin,
  button,
  command,
  csvFile,
  downloaded,
  fillIn,
  finish,
  MARKUP,
  menu,
  notice,
  placeOrder,
  region,
  rows,
  shows,
  tabOf,
} from '../../support/console.js';
import { eventually } from '../../support/instance.js';

export function triage() {
  test("an analyst filters the queue, steps through an alert's book and triages it by keyboard", async () => {
    const analyst = apiOf('ANALYST');
    const [alert] = (await analyst.get('/v1/alerts?rule=cross-trade')).body.items;
    const tab = await tabOf('ANALYST', 'alerts');
    await rows(tab, 'Alerts').first().waitFor();
    await tab.getByRole('combobox', { name: 'Rule' }).selectOption('cross-trade');
    await tab.reload();
    await rows(tab, 'Alerts').first().waitFor();
    expect(new URL(tab.url()).search).toBe('?rule=cross-trade');
    const { timeZone } = (await analyst.get('/v1/clock')).body;
    expect(await rows(tab, 'Alerts').first().textContent()).toContain(
      new Date(alert.raisedAt).toLocaleTimeString('en-GB', { timeZone }),
    );

    await tab.keyboard.press('j');
    await tab.keyboard.press('t');
    await shows(rows(tab, 'Alerts'), 'demo-analyst');
    await tab.keyboard.press('Enter');
    await shows(tab.getByRole('region', { name: 'What happened' }), alert.summary);
    await shows(tab.getByRole('region', { name: 'Timeline' }), 'Permitted window');

    const book = tab.getByRole('region', { name: /^Book of/ }).getByRole('status');
    await shows(book, /entered\./);
    const before = await book.textContent();
    for (let steps = 0; steps < 2; steps++) await tab.keyboard.press('.');
    await shows(book, /Fill: CEDAR bought 60 at/);
    for (let steps = 0; steps < 2; steps++) await tab.keyboard.press(',');
    await eventually(async () => expect(await book.textContent()).toBe(before));

    await tab.keyboard.press('c');
    await tab.getByLabel('Outcome').selectOption('warned');
    await tab.getByLabel('Reason').fill(MARKUP);
    expect(await seriousViolations(tab)).toEqual([]);
    await tab.keyboard.press('Control+Enter');
    await shows(rows(tab, 'History'), `Warned: ${MARKUP}`);
    expect((await analyst.get(`/v1/alerts/${encodeURIComponent(alert.alertId)}`)).body).toMatchObject({
      status: 'closed',
      outcome: 'warned',
      assignee: 'demo-analyst',
    });

    expect(await downloaded(tab, 'Evidence pack')).toContain(alert.alertId);

    await tab.keyboard.press('u');
    await tab.getByRole('heading', { name: '1 alert', exact: true }).waitFor();
    expect(new URL(tab.url()).search).toBe('?rule=cross-trade');
  });

  const storyOf = async (alertId) => (await apiOf('SUPERVISOR').get(`/v1/alerts/${alertId}`)).body;

  async function stepByColleague(alertId, step) {
    const expectedVersion = (await storyOf(alertId)).version;
    expect(
      (await apiOf('SUPERVISOR').post(`/v1/alerts/${alertId}/steps`, { ...step, expectedVersion })).status,
    ).toBe(200);
  }
  const closeByColleague = (alertId) =>
    stepByColleague(alertId, { type: 'closeAlert', outcome: 'warned', reason: 'Seen.' });

  /** Alerts `rule-1` and so on, and an analyst's queue that holds only them. */
  async function queueOf(rule, count) {
    for (let number = 1; number <= count; number++) {
      const tip = {
        alertId: `${rule}-${number}`,
        rule,
        severity: 'low',
        score: 10 - number,
        summary: 'A tip.',
        members: ['ELM'],
        product: 'FDAX',
      };
      expect((await apiOf('ANALYST').post('/v1/alerts', tip)).status).toBe(201);
    }
    const tab = await tabOf('ANALYST', `alerts?rule=${rule}&sort=score`);
    await rows(tab, 'Alerts')
      .nth(count - 1)
      .waitFor();
    return tab;
  }

  test("a step never moves on to another alert, unless the analyst's own step took the chosen one away", async () => {
    const tab = await queueOf('gone', 4);
    await tab.getByLabel('Select gone-1').check();
    await closeByColleague('gone-1');
    await shows(tab.locator('.callout'), 'Alert gone-1 has left this page');
    await button(tab, 'Close').click();
    await notice(tab, 'Nothing was closed.');
    await button(tab, 'Deselect').click();

    await tab.keyboard.press('j');
    await closeByColleague('gone-2');
    await shows(tab.locator('.callout'), 'Alert gone-2 has left this page');
    await tab.keyboard.press('t');
    await notice(tab, 'Nothing was assigned to you.');
    expect(await storyOf('gone-3')).toMatchObject({ status: 'open', version: 1 });

    await tab.keyboard.press('j');
    await command(tab, 'Close', 'Close', { Outcome: 'explained', Reason: 'Fine.' });
    await shows(tab.locator('tr[aria-current]'), 'gone-4');
    expect((await storyOf('gone-3')).outcome).toBe('explained');
  });

  test('an alert that gains a finding is not closed until the analyst has seen it', async () => {
    const cross = async () => {
      await placeOrder('LINKHOUSE', 'buy', 7, 'FESX-3', '4985');
      await placeOrder('LINKHOUSE', 'sell', 7, 'FESX-3', '4985');
    };
    await cross();
    const { alertId } = await eventually(async () => {
      const [{ alertId }] = await apiOf('ANALYST').list('/v1/alerts?rule=cross-trade&member=LINKHOUSE');
      return { alertId };
    });
    const tab = await tabOf('ANALYST', `alert?id=${alertId}`);
    const dialog = await begin(tab, 'Close', { Reason: 'A single slip.' });
    expect(await dialog.getByLabel('Outcome').inputValue()).toBe('');
    await fillIn(dialog, { Outcome: 'explained' });
    await cross();
    await eventually(async () => expect((await storyOf(alertId)).findingCount).toBe(2));

    await button(dialog, 'Close').click();
    await shows(dialog.getByRole('alert'), 'Nothing was sent');
    await shows(dialog.getByRole('status'), 'Findings: 1 → 2');
    expect((await storyOf(alertId)).status).toBe('open');
    expect(await seriousViolations(tab)).toEqual([]);
    await button(dialog, 'I have seen this').click();
    await finish(dialog, 'Close');
    expect((await storyOf(alertId)).history).toMatchObject([{ reason: 'A single slip.' }]);

    await tab
      .getByRole('link', { name: /^FESX:T/ })
      .first()
      .click();
    await shows(region(tab, 'Verdict on the cross'), /Breach.*No request/);
    await menu(tab, 'Crosses');
    await shows(rows(tab, 'Verdicts').first(), new RegExp(`LINKHOUSE.*Breach.*${alertId}`));
  });

  test("a supervisor's closing stays a supervisor's, and the same comment twice is stored twice", async () => {
    const tab = await queueOf('again', 1);
    await closeByColleague('again-1');
    await tab.goto('/console/alert?id=again-1');
    await command(tab, 'Reopen', 'Reopen', { Reason: 'New facts.' });
    await shows(region(tab, 'What happened'), 'Only a supervisor can close it again');
    expect(await button(tab, 'Close').isDisabled()).toBe(true);

    const dialog = await begin(tab, 'Comment', { Comment: '  ' });
    await button(dialog, 'Comment').click();
    await shows(dialog.getByRole('alert'), /^Comment must not be empty\./);
    await fillIn(dialog, { Comment: 'Called, no answer.' });
    await finish(dialog, 'Comment');
    await command(tab, 'Comment', 'Comment', { Comment: 'Called, no answer.' });
    await rows(tab, 'History').filter({ hasText: 'Called, no answer.' }).nth(1).waitFor();
  });

  test('a dialog keeps its alert and its text when the queue changes under it', async () => {
    const tab = await queueOf('kept', 2);
    await tab.getByLabel('Select all on this page').check();
    const dialog = await begin(tab, 'Escalate', { Reason: 'Worth a look.' });
    await closeByColleague('kept-1');
    await shows(dialog, 'kept-1, Status: Open → Closed as warned');
    await button(dialog, 'I have seen this').click();
    await finish(dialog, 'Escalate');
    await notice(tab, '1 alert escalated. 1 refused');
    expect((await storyOf('kept-2')).history).toMatchObject([
      { type: 'AlertEscalated', reason: 'Worth a look.' },
    ]);
  });

  test('an owner or an investigation is never replaced without a tick', async () => {
    const tab = await queueOf('owned', 1);
    await stepByColleague('owned-1', { type: 'assignAlert', assignee: 'demo-supervisor-2' });
    await stepByColleague('owned-1', { type: 'groupAlert', investigationId: 'morning' });
    await shows(rows(tab, 'Alerts'), 'morning');
    await tab.keyboard.press('j');
    await tab.keyboard.press('t');
    await shows(tab.getByRole('dialog'), 'This takes it away from demo-supervisor-2.');
    await tab.keyboard.press('Escape');

    const assigning = await begin(tab, 'Assign');
    await tab.keyboard.press('Enter');
    await fillIn(assigning, { Assignee: 'DEMO-supervisor-1 ' });
    await tab.keyboard.press('Enter');
    expect((await storyOf('owned-1')).assignee).toBe('demo-supervisor-2');
    await fillIn(assigning, { 'Take away from demo-supervisor-2': true });
    await finish(assigning, 'Assign');
    await shows(rows(tab, 'Alerts'), 'demo-supervisor-1');

    await command(tab, 'Group', 'Group', {
      Investigation: 'evening',
      'Start a new': true,
      'Move out of morning': true,
    });
    expect(await storyOf('owned-1')).toMatchObject({
      assignee: 'demo-supervisor-1',
      investigationId: 'evening',
      version: 5,
    });
  });

  test('a name is found whatever its case, and an unknown one is said to be so', async () => {
    const tab = await tabOf('ANALYST', 'alerts?member=cedar');
    await shows(rows(tab, 'Alerts'), 'CEDAR');
    expect(new URL(tab.url()).search).toBe('?member=CEDAR');
    await menu(tab, 'Statement');
    await fillIn(tab, { Member: 'CEDAAR' });
    await tab.keyboard.press('Enter');
    await shows(tab.getByRole('status'), 'There is no member “CEDAAR” at this venue. Did you mean CEDAR?');
    expect(await tab.locator('main').textContent()).not.toContain('No fee');
    await button(tab, 'CEDAR').click();
    await region(tab, 'CEDAR in EUR').waitFor();
  });

  test('a tip is entered, investigated, closed and counted', async () => {
    const tab = await tabOf('ANALYST', 'investigations');
    await command(tab, 'New investigation', 'Open it', { Id: 'I/7', Title: MARKUP });
    await menu(tab, 'Alerts');
    await command(tab, 'Enter a tip', 'Raise alert', {
      'What was reported': 'A broker called.',
      Rule: 'insider-dealing',
      Severity: 'high',
      Product: 'FDAX',
      'Member 1': 'FIR',
    });
    await region(tab, 'What happened').waitFor();
    await command(tab, 'Group', 'Group', { Investigation: 'I/7' });
    await tab.getByRole('link', { name: 'I/7' }).click();

    await command(tab, 'Add a note', 'Save note', { Note: 'Asked FIR.' });
    await command(tab, 'Attach a file', 'Attach', { File: csvFile('answer.csv', 'no comment') });
    expect(await downloaded(rows(tab, 'Attachments'), 'Download')).toBe('no comment');
    expect(await downloaded(tab, 'Draft report (STOR)')).toContain('A broker called.');
    await command(tab, 'Hand over', 'Hand over', { Owner: 'demo-supervisor-1' });
    await tab.getByLabel('Select all on this page').check();
    await command(region(tab, 'Its alerts'), 'Close', 'Close', {
      Outcome: 'reported',
      Reason: 'To the regulator.',
    });
    await command(region(tab, 'Summary'), 'Close', 'Close', { Outcome: 'reported', Reason: 'Done.' });
    await shows(rows(tab, 'Timeline'), 'Closed (reported): Done.');
    expect(await seriousViolations(tab)).toEqual([]);

    await menu(tab, 'Investigations');
    await shows(rows(tab, 'Investigations').filter({ hasText: MARKUP }), /FIR.*demo-supervisor-1.*Reported/);
    await menu(tab, 'Alert statistics');
    await shows(rows(tab, 'Time to close'), /Insider dealingReported1/);
    expect(await seriousViolations(tab)).toEqual([]);
  });
}
