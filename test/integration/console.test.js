import { readFileSync } from 'node:fs';
import { launchChromium, openTab, seriousViolations } from '../support/browser.js';
import { Deployment, eventually } from '../support/instance.js';
import { describeIfFound, findOnPath } from '../support/programs.js';

const CHROMIUM = process.env.CHROMIUM_PATH || findOnPath('chromium', 'chromium-browser', 'google-chrome');
const MARKUP = '<img src=x onerror="document.title=1"><b>fat</b> finger</blockquote>';

describeIfFound(
  CHROMIUM,
  'Install Chromium, or set CHROMIUM_PATH.',
  'the console in Chromium, on the demo day',
  () => {
    let deployment, server, browser;
    let tabs = [];

    beforeAll(async () => {
      deployment = await Deployment.create();
      [server, browser] = await Promise.all([deployment.start(['--demo']), launchChromium(CHROMIUM)]);
    });
    afterEach(async () => {
      const faults = tabs.flatMap((tab) => tab.faults);
      await Promise.all(tabs.map((tab) => tab.close()));
      tabs = [];
      expect(faults).toEqual([]);
    });
    afterAll(() => Promise.all([browser?.close(), deployment.stop()]));

    const tokenOf = (holder) => new RegExp(`^${holder}=(\\S+)`, 'm').exec(server.stdout)[1];
    const apiOf = (holder) => server.as(tokenOf(holder));

    async function newTab(address, options) {
      const tab = await openTab(browser, server.url, options);
      tabs.push(tab);
      await tab.goto(address);
      return tab;
    }
    const tabOf = (holder, page, options) => newTab(`/console/${page}#token=${tokenOf(holder)}`, options);

    const button = (within, name) => within.getByRole('button', { name, exact: true });
    const rows = (tab, table) => tab.getByRole('table', { name: table, exact: true }).locator('tbody tr');
    const menu = (tab, name) => tab.getByRole('navigation').getByRole('link', { name }).click();
    const shows = (locator, text) => locator.filter({ hasText: text }).first().waitFor();

    /** Opens a command's dialog, fills it in and sends it. */
    async function command(within, label, confirm, fields = {}) {
      await button(within, label).click();
      const dialog = (within.page?.() ?? within).getByRole('dialog');
      for (const [name, value] of Object.entries(fields)) await dialog.getByLabel(name).first().fill(value);
      await button(dialog, confirm).click();
      await dialog.waitFor({ state: 'detached' });
    }

    test('the pages come with a strict policy, and only built files are served', async () => {
      const { headers } = await server.as().get('/console/alerts');
      expect(headers.get('content-security-policy')).toMatch(/default-src 'none'.*script-src 'self';/);
      expect(headers.get('content-security-policy')).not.toMatch(/unsafe/);
      expect((await server.as().get('/console/assets/..%2Findex.html')).status).toBe(404);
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

      await tab.goto(/^DOGWOOD +(http\S+)/m.exec(server.stdout)[1]);
      await shows(tab.getByRole('complementary'), 'member DOGWOOD');
      expect(tab.url()).toBe(`${server.url}/console/`);
      expect(await tab.getByRole('navigation').textContent()).not.toMatch(/Alerts|Detectors|Import/);
    });

    test("an analyst filters the queue, steps through an alert's book and triages it by keyboard", async () => {
      const analyst = apiOf('ANALYST');
      const [alert] = (await analyst.get('/v1/alerts?rule=cross-trade')).body.items;
      const tab = await tabOf('ANALYST', 'alerts');
      await rows(tab, 'Alerts').first().waitFor();
      await tab.getByLabel('Rule').selectOption('cross-trade');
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
      await shows(book, /left\./);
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

      const [download] = await Promise.all([
        tab.waitForEvent('download'),
        button(tab, 'Evidence pack').click(),
      ]);
      expect(readFileSync(await download.path(), 'utf8')).toContain(alert.alertId);

      await tab.keyboard.press('u');
      await tab.getByRole('heading', { name: '1 alert', exact: true }).waitFor();
      expect(new URL(tab.url()).search).toBe('?rule=cross-trade');
    });

    test('a bulk step leaves out the alert that a colleague changed meanwhile, and says so', async () => {
      const supervisor = apiOf('SUPERVISOR');
      const [contested, ...others] = await supervisor.list('/v1/alerts?status=open');
      const tab = await tabOf('ANALYST', 'alerts');
      await tab.getByLabel('Select all on this page').check();
      await button(tab, 'Group').click();
      await supervisor.post(`/v1/alerts/${encodeURIComponent(contested.alertId)}/steps`, {
        type: 'assignAlert',
        assignee: 'a colleague',
        expectedVersion: contested.version,
      });
      await shows(tab.locator('tbody tr'), 'a colleague');
      await tab.getByRole('dialog').getByLabel('Investigation').fill('morning');
      await tab.keyboard.press('Enter');

      await shows(tab.getByRole('status').locator('p'), `${others.length} alerts grouped. 1 refused`);
      expect(await supervisor.list('/v1/alerts?investigationId=morning')).toHaveLength(others.length);
      expect(await tab.getByLabel(`Select ${contested.alertId}`, { exact: true }).isChecked()).toBe(true);
    });

    test('a late mistrade goes from application to price correction to statement', async () => {
      const [{ tradeId }] = await apiOf('DOGWOOD').list(
        '/v1/suspected-mistrades?product=FDAX&status=suspected',
      );
      const applicant = await tabOf('DOGWOOD', '');
      const suspect = rows(applicant, 'Suspected mistrades').filter({ hasText: tradeId });
      await shows(suspect, 'Late');
      await command(suspect, 'Apply', 'Send application', { Reason: MARKUP });
      await shows(applicant.getByRole('region', { name: 'Conditions' }), 'It counts as a late one');
      const caseId = new URL(applicant.url()).searchParams.get('id');

      const supervisor = await tabOf('SUPERVISOR', '');
      await supervisor.getByRole('link', { name: caseId }).click();
      expect(await supervisor.locator('blockquote').textContent()).toBe(MARKUP);
      expect(await supervisor.locator('main img, main blockquote *').count()).toBe(0);

      const { assessment } = (await apiOf('SUPERVISOR').get(`/v1/mistrades/${caseId}`)).body.trades[0];
      const reference = Number(assessment.referencePrice) + 1;
      const corrected = (reference - Number(assessment.range)).toLocaleString('en');
      await button(supervisor, 'Set reference price').click();
      await supervisor.getByRole('textbox', { name: 'Price' }).fill('about right');
      await supervisor.getByLabel('Reason').fill('The mid of the quotes.');
      await button(supervisor, 'Set price').click();
      await shows(supervisor.getByRole('dialog').getByRole('alert'), 'price');
      await supervisor.getByRole('textbox', { name: 'Price' }).fill(String(reference));
      await button(supervisor, 'Set price').click();
      await shows(rows(supervisor, 'Preview of bookings').filter({ hasText: 'if chosen' }), corrected);
      // Whoever set the price by discretion may not decide too.
      const second = await tabOf('SUPERVISOR_2', `case?id=${caseId}`);
      await command(second, 'Decide', 'Decide now');
      await shows(second.locator('.callout'), 'left for BIRCH to choose');
      await second.close();

      const beneficiary = await tabOf('BIRCH', '');
      await beneficiary.getByRole('link', { name: caseId }).click();
      await command(beneficiary, 'Correct the price', 'Confirm correction');
      await shows(rows(beneficiary, 'Booked trades').filter({ hasText: 'Replacement' }), corrected);
      expect(await beneficiary.locator('main').textContent()).not.toMatch(/DOGWOOD|HAZEL|finger/);

      // These tabs have not been touched since: they learn of the choice by themselves.
      await shows(rows(applicant, 'Booked trades'), 'Replacement');
      await rows(supervisor, 'Booked trades')
        .getByRole('link', { name: tradeId, exact: true })
        .first()
        .click();
      await shows(supervisor.locator('.stage.replacement'), `10 at ${corrected}`);
      const chains = await supervisor
        .locator('.chain')
        .evaluateAll((all) =>
          all.map((chain) =>
            [...chain.querySelectorAll('b:not(.unseen)')].map((name) => name.textContent).join(' '),
          ),
        );
      expect(chains).toEqual([
        'DOGWOOD ALDER CCP BIRCH',
        'BIRCH CCP ALDER DOGWOOD',
        'DOGWOOD ALDER CCP BIRCH',
      ]);

      await applicant.getByRole('link', { name: 'Your statement' }).click();
      const fees = rows(applicant, 'Fees').filter({ hasText: caseId });
      await shows(fees, /Handling.*EUR 500\.00/);
      await shows(fees, /Trading reversal.*EUR −5\.00/);
      const { body } = await apiOf('DOGWOOD').get(
        '/v1/statements/DOGWOOD?firstDay=2000-01-01&lastDay=2999-01-01',
      );
      const { closingBalance } = body.currencies.find(({ currency }) => currency === 'EUR');
      await shows(
        applicant.getByRole('region', { name: 'DOGWOOD in EUR' }),
        `owedEUR ${Number(closingBalance).toLocaleString('en', { minimumFractionDigits: 2 })}`,
      );
    });

    test('a member applies in two clicks', async () => {
      const tab = await tabOf('DOGWOOD', '');
      await command(
        rows(tab, 'Suspected mistrades').filter({ hasText: 'FGBL-1' }).first(),
        'Apply',
        'Send application',
      );
      await shows(tab.getByRole('region', { name: 'Summary' }), /Application by DOGWOOD in FGBL.*Upheld/);
    });

    test('a supervisor back-tests a setting, puts it in force, and switches a market', async () => {
      const tab = await tabOf('SUPERVISOR', 'detectors?product=FDAX&detector=spoofing');
      await tab.getByLabel('Enabled').uncheck();
      await command(tab, 'Back-test', 'Run back-test');
      await shows(rows(tab, 'Alerts gained, lost and changed'), 'Lost');
      await command(tab, 'Put in force', 'Save version', { Reason: 'A trial.' });
      await shows(rows(tab, 'Versions'), 'A trial.');

      await menu(tab, 'Markets');
      const product = rows(tab, 'Products').filter({ hasText: 'ODAX' });
      await command(product, 'Start fast market', 'Start');
      await button(product, 'Change phase').click();
      await tab.getByRole('combobox', { name: 'Phase' }).selectOption('post-trading');
      await button(tab, 'Change').click();
      await shows(product, 'Post-trading Fast market');

      await command(product, 'Halt', 'Halt trading', { Reason: 'The index is not published.' });
      await shows(product, 'Halted');
      await command(rows(tab, 'Halts in force'), 'Resume', 'Resume trading', { Reason: 'It is back.' });
      await shows(rows(tab, 'Earlier halts'), /All of ODAX.*The index is not published.*It is back/);
    });

    test('an operator maps a column, sees a bad row in the dry run, and imports the rest', async () => {
      const lines = [
        'id,time,instrument,what it cost,quantity,buyer,seller',
        'old-1,2024-03-01T10:00:00Z,FDAX-1,18000,2,ELM,FIR',
        'old-2,2024-03-01T10:00:05Z,FDAX-1,<i>dear</i>,2,ELM,FIR',
      ];
      const tab = await tabOf('OPERATOR', 'import');
      await tab
        .locator('[name=file]')
        .setInputFiles({ name: 'old.csv', mimeType: 'text/csv', buffer: Buffer.from(lines.join('\n')) });
      await button(tab, 'Dry run').click();
      await shows(tab.getByRole('alert'), 'price');
      await tab.getByRole('combobox', { name: /^Price/ }).selectOption('price=what it cost');
      await tab.getByLabel('Skip bad rows').check();
      await button(tab, 'Dry run').click();
      await shows(rows(tab, 'Faults'), '<i>dear</i>');
      await shows(tab.getByRole('region', { name: 'Result of the dry run' }), /Done.*New1.*Imported0/);
      expect(await seriousViolations(tab)).toEqual([]);
      await button(tab, 'Import').click();
      await shows(tab.getByRole('region', { name: 'Result of the import' }), /Done.*Imported1/);
    });

    test('an operator says what a status means, saves the mapping, and uses it again', async () => {
      const content = [
        'id,time,instrument,what it cost,quantity,buyer,seller,status,desk',
        'old-3,2024-03-04T10:00:00Z,FDAX-1,18000,2,ELM,FIR,Done,A',
        'old-4,2024-03-04T10:00:05Z,FDAX-1,18001,2,ELM,FIR,<b>Give-up</b>,A',
      ].join('\n');
      const tab = await tabOf('OPERATOR', 'import');
      const file = { name: 'desk.csv', mimeType: 'text/csv', buffer: Buffer.from(content) };
      await tab.locator('[name=file]').setInputFiles(file);
      await button(tab, 'Dry run').click();
      await tab.getByRole('combobox', { name: /^Price/ }).selectOption('price=what it cost');
      await button(tab, 'Dry run').click();
      await tab.getByRole('combobox', { name: /<b>Give-up/ }).selectOption('other');
      expect(await seriousViolations(tab)).toEqual([]);
      const [download] = await Promise.all([
        tab.waitForEvent('download'),
        button(tab, 'Save mapping').click(),
      ]);
      expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toEqual({
        column: ['price=what it cost'],
        value: ['status:<b>Give-up</b>=other'],
      });

      await tab.reload();
      await tab.locator('[name=file]').setInputFiles(file);
      await tab.getByLabel('Saved mapping').setInputFiles(await download.path());
      await tab.getByRole('combobox', { name: /<b>Give-up/ }).waitFor();
      await button(tab, 'Dry run').click();
      await shows(tab.getByRole('region', { name: 'Result of the dry run' }), /Done.*not readdesk.*New1/);
    });

    test('axe finds nothing serious on any page, in light or dark', async () => {
      const [{ alertId }] = await apiOf('SUPERVISOR').list('/v1/alerts?rule=spoofing');
      const [{ tradeId }] = await apiOf('SUPERVISOR').list('/v1/trades?caseId=late-correction');
      const tab = await tabOf('SUPERVISOR', '');
      const violations = [];
      for (const page of [
        ...['', 'alerts', 'mistrades', 'markets', 'detectors', 'api', 'case?id=undecided'],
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
      await tab.getByText('No alert fits these filters.').waitFor();
      await tab.goto('/console/alerts?severity=grave');
      await shows(tab.getByRole('alert'), 'severity');

      await menu(tab, 'Alerts');
      await rows(tab, 'Alerts').first().waitFor();
      await server.stop('SIGKILL');
      await shows(tab.getByRole('alert'), 'The server cannot be reached. This is the last that was read.');
      await shows(tab.getByRole('status'), 'No connection');
    });
  },
);
