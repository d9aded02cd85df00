import { readFileSync, writeFileSync } from 'node:fs';
import { seriousViolations } from '../../support/browser.js';
import {
  apiOf,
  begin,
  button,
  command,
  csvFile,
  desk,
  downloaded,
  fillIn,
  finish,
  MARKUP,
  menu,
  newTab,
  region,
  rows,
  shows,
  tabOf,
} from '../../support/console.js';
import { Deployment, eventually, scratchFile } from '../../support/instance.js';

export function venue() {
  test('a supervisor back-tests a setting, puts it in force, and switches a market', async () => {
    const tab = await tabOf('SUPERVISOR', 'detectors?product=FDAX&detector=spoofing');
    await tab.getByLabel('Enabled').uncheck();
    await command(tab, 'Back-test', 'Run back-test');
    await shows(rows(tab, 'Alerts gained, lost and changed'), 'Lost');
    await rows(tab, 'Alerts gained, lost and changed')
      .getByRole('link', { name: /^FDAX-A/ })
      .first()
      .waitFor();
    await tab.reload();
    await command(tab, 'Put these values in force', 'Save version', { Reason: 'A trial.' });
    await shows(rows(tab, 'Versions'), /Enabled: On → Off.*A trial/);
    await command(tab, 'Inherit', 'Save version', { Reason: 'Back again.' });
    await shows(rows(tab, 'Versions'), 'Enabled: Off → On');

    await fillIn(tab.getByRole('search'), { Product: '' });
    await tab.keyboard.press('Enter');
    await fillIn(region(tab, 'Spoofing in the whole venue'), { 'High from score': '99' });
    await command(tab, 'Back-test', 'Run back-test', { 'First day': '2001-01-01', 'Last day': '2001-01-01' });
    await tab.getByText('There were no events in this period').waitFor();
    await command(tab, 'Put in force', 'Save version', { Reason: 'Fewer high ones.' });
    await shows(rows(tab, 'Versions'), /High from score: \d+ → 99/);

    await menu(tab, 'Announcements');
    await command(tab, 'Note an announcement', 'Save', {
      Product: 'FDAX',
      'Public from': '2099-01-02T08:00',
      Headline: MARKUP,
    });
    await shows(rows(tab, 'Announcements'), MARKUP);

    await menu(tab, 'Markets');
    const product = rows(tab, 'Products').filter({ hasText: 'ODAX' });
    await command(product, 'Start fast market', 'Start');
    // A dialog that was opened on the row as it was would ask again.
    await button(product, 'End fast market').waitFor();
    await button(product, 'Change phase').click();
    await tab.getByRole('combobox', { name: 'Phase' }).selectOption('post-trading');
    await button(tab, 'Change').click();
    await shows(product, 'Post-trading Fast market');

    await command(product, 'Halt', 'Halt trading', { Reason: 'The index is not published.' });
    await shows(product, 'Halted');
    await command(rows(tab, 'Halts in force'), 'Resume', 'Resume trading', { Reason: 'It is back.' });
    await shows(rows(tab, 'Earlier halts'), /All of ODAX.*The index is not published.*It is back/);
  });

  test('a switch keeps its meaning when a colleague throws it first', async () => {
    const tab = await tabOf('SUPERVISOR', 'markets');
    const dialog = await begin(rows(tab, 'Products').filter({ hasText: 'FGBL' }), 'Start fast market');
    await apiOf('OPERATOR').put('/v1/products/FGBL/fast-market', { active: true });
    await shows(dialog, /^Start the fast market in FGBL.*off → on.*has started already/);
    expect(await button(dialog, 'Start').isDisabled()).toBe(true);
  });

  test('an operator dates a term and a clearing change, and sets model inputs', async () => {
    const tab = await tabOf('OPERATOR', 'product?id=ODAX');
    await command(tab, 'Change a term', 'Save term', {
      Term: 'feePerContract',
      'New value': '0.90',
      From: '2099-01-02T00:00',
    });
    await shows(rows(tab, 'Terms through time'), /2099-01-02 00:00:00\s*0\.9/);
    await shows(rows(tab, 'Terms through time'), /In force0\.75/);
    const dialog = await begin(tab, 'Set model inputs', {
      Underlying: 'future',
      'Its price': '20000',
      Volatility: '17',
      Rate: '0.02',
    });
    await button(dialog, 'Save inputs').click();
    await shows(dialog.getByRole('alert'), /^Volatility must be a fraction/);
    await fillIn(dialog, { Volatility: '0.17' });
    await finish(dialog, 'Save inputs');
    await shows(rows(tab, 'Inputs of the option model'), '0.17');
    await button(tab, 'Depth and range').click();
    await region(tab, 'ODAX-C20000 now').getByText('Reference price').waitFor();
    expect(await seriousViolations(tab)).toEqual([]);

    await menu(tab, 'Set-up');
    await command(tab, 'Add a member', 'Add member', { Id: 'IVY', Name: 'Ivy Ltd', Clearing: 'direct' });
    await command(rows(tab, 'Members').filter({ hasText: 'IVY' }), 'Change clearing', 'Save change', {
      Clearing: 'cleared',
      'Cleared by': 'ELM',
    });
    await command(rows(tab, 'Members').filter({ hasText: 'IVY' }), 'Name and LEI', 'Save member', {
      Name: 'Ivy plc',
    });
    await shows(rows(tab, 'Members'), /Ivy plc.*Cleared by ELM/);
    await command(tab, 'Change settings', 'Save settings', { 'Market identifier': 'XFAI' });
    await shows(region(tab, 'Settings'), 'XFAI');
    expect(await seriousViolations(tab)).toEqual([]);
  });

  test('an operator reports a trade, manages a webhook and dismisses a dead letter', async () => {
    const tab = await tabOf('OPERATOR', 'trades?kind=replacement');
    await command(tab, 'Report a trade', 'Enter trade', {
      'Trade id': 'block-1',
      Instrument: 'FESX-3',
      Quantity: '4',
      Price: '4985',
      Buyer: 'ELM',
      Seller: 'FIR',
    });
    await shows(region(tab, 'Summary'), /4 FESX-3 at 4,985.*Reported/);

    await menu(tab, 'Webhooks');
    await command(tab, 'Add a webhook', 'Add', { Address: `${desk.issuer}/hook` });
    await shows(tab.locator('.callout'), 'is shown only now');
    expect(await seriousViolations(tab)).toEqual([]);
    await command(rows(tab, 'Webhooks'), 'Remove', 'Remove webhook');
    await tab.getByText('No address is told of alerts.').waitFor();

    await desk.deployment.sql(
      `INSERT INTO transport.dead_letters (consumer, topic, partition, "offset", value, reason, digest)
     VALUES ('matching.feed', 'trade-feed', 0, 7, $1, 'price: is required', 'x')`,
      [Buffer.from(MARKUP)],
    );
    await menu(tab, 'Dead letters');
    await shows(rows(tab, 'Dead letters'), MARKUP);
    expect(await seriousViolations(tab)).toEqual([]);
    await command(rows(tab, 'Dead letters'), 'Dismiss', 'Dismiss for good');
    await tab.getByText('No message has been set aside.').waitFor();
  });

  test('a new operator gets from an empty instance to a first alert with spreadsheets alone', async () => {
    const empty = await Deployment.create();
    try {
      const server = await empty.start();
      await eventually(() => expect(server.stdout).toContain('fairtape token create --role operator'));
      const tab = await newTab(`/console/#token=${await empty.token('operator')}`, { server });
      await shows(tab.locator('.tile'), 'No venue');
      expect(await seriousViolations(tab)).toEqual([]);
      for (const table of ['products', 'instruments', 'members']) {
        const dialog = await begin(
          tab,
          `Load ${table}`,
          table === 'products' ? { 'Time zone': 'Europe/Berlin' } : {},
        );
        await fillIn(dialog, { File: csvFile('mine.csv', await downloaded(dialog, 'Example file')) });
        await button(dialog, 'Check the file').click();
        await shows(dialog, /New: \w/);
        await finish(dialog, 'Change the venue');
      }

      await tab.getByRole('link', { name: 'Import a file' }).click();
      const trades = (price) =>
        `id,time,instrument,cost,quantity,buyer,seller\n1,2024-03-01T10:00:00Z,FDAX-2030-03,${price},50,ALDER,ALDER\n`;
      const path = scratchFile('first.csv', trades('dear'));
      await tab.locator('[name=file]').setInputFiles(path);
      await button(tab, 'Dry run').click();
      await tab.getByRole('combobox', { name: /^Price/ }).selectOption('price=cost');
      writeFileSync(path, trades('18000.0'));
      await button(tab, 'Dry run').click();
      await shows(tab.getByRole('alert'), 'first.csv has changed');
      await tab.locator('[name=file]').setInputFiles(scratchFile('mended.csv', trades('18000')));
      await button(tab, 'Dry run').click();
      await button(tab, 'Import').click();
      await shows(region(tab, 'Result of the import'), 'fairtape token create --role analyst');
      const analyst = server.as(await empty.token('analyst'));
      await eventually(async () => expect(await analyst.list('/v1/alerts')).not.toEqual([]));
      await tab.close();
    } finally {
      await empty.stop();
    }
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
    expect(await tab.getByRole('alert').textContent()).not.toContain('--');
    await tab.getByRole('combobox', { name: /^Price/ }).selectOption('price=what it cost');
    await button(tab, 'Dry run').click();
    await shows(region(tab, 'Result of the dry run'), 'Refused');
    expect(await button(tab, 'Import').isDisabled()).toBe(true);
    await tab.getByLabel('Skip bad rows').check();
    await button(tab, 'Dry run').click();
    await shows(rows(tab, 'Faults'), '<i>dear</i>');
    await shows(tab.getByRole('region', { name: 'Result of the dry run' }), /Done.*New1.*Imported0/);
    expect(await seriousViolations(tab)).toEqual([]);
    await button(tab, 'Import').click();
    await shows(tab.getByRole('region', { name: 'Result of the import' }), /Done.*Imported1/);
  });

  test('a mended file shows its differences, and corrects the trade only when asked', async () => {
    const tab = await tabOf('OPERATOR', 'import');
    const mended = csvFile(
      'mended.csv',
      'id,time,instrument,price,quantity,buyer,seller',
      'old-1,2024-03-01T10:00:00Z,FDAX-1,18001,2,ELM,FIR',
    );
    await tab.locator('[name=file]').setInputFiles(mended);
    await button(tab, 'Dry run').click();
    await shows(rows(tab, 'Changes to earlier trades'), /old-1.*Price: 18000 → 18001No/);
    await tab.getByLabel('Correct trades that differ').check();
    await button(tab, 'Dry run').click();
    await button(tab, 'Import').click();
    await shows(region(tab, 'Result of the import'), /Done.*Corrected1/);
  });

  test("an operator adds a source, imports its order log, and finds its day short of the source's totals", async () => {
    const tab = await tabOf('OPERATOR', 'sources');
    await command(tab, 'Add a source', 'Save source', { Id: 'other', Orders: 'all' });
    await menu(tab, 'Import');
    const log = csvFile(
      'log.csv',
      'time,event,instrument,orderId,side,price,quantity,member,buyOrderId,sellOrderId',
      '2024-03-05T10:00:00Z,new,FDAX-1,a,buy,18000,2,ELM,,',
      '2024-03-05T10:00:01Z,new,FDAX-1,b,sell,18000,2,FIR,,',
      '2024-03-05T10:00:01Z,trade,FDAX-1,,,18000,2,,a,b',
    );
    await fillIn(tab.locator('form').filter({ hasText: 'Dry run' }), { File: log, Source: 'other' });
    await button(tab, 'Dry run').click();
    await tab.getByRole('combobox', { name: /^Event/ }).waitFor();
    await button(tab, 'Import').click();
    await shows(region(tab, 'Result of the import'), /Done.*Imported3/);
    await region(tab, 'Result of the import').getByRole('link', { name: 'other' }).click();
    await command(rows(tab, 'Days'), 'Give totals', 'Close the day', { 'FDAX trades': '2' });
    await shows(rows(tab, 'Days'), 'FDAX, trades: the source counts 2, and 1 came.');
    expect(await seriousViolations(tab)).toEqual([]);
  });

  test("an imported alert's book and orders are those of its own day, though the next day uses their ids again", async () => {
    for (const [day, price] of [
      ['2024-03-06', 18000],
      ['2024-03-07', 18100],
    ]) {
      const log = [
        'time,event,instrument,orderId,side,price,quantity,member,trader,account,buyOrderId,sellOrderId',
        `${day}T10:00:00Z,new,FDAX-1,x,buy,${price},60,FIR,F,own,,`,
        `${day}T10:00:01Z,new,FDAX-1,y,sell,${price},60,FIR,F,own,,`,
        `${day}T10:00:01Z,trade,FDAX-1,,,${price},60,,,,x,y`,
      ].join('\n');
      await eventually(async () => {
        const { status } = await apiOf('OPERATOR').post('/v1/imports', log, {
          'content-type': 'application/octet-stream',
        });
        expect(status).toBe(202);
      });
    }
    const alertOf = (day) =>
      eventually(async () => (await apiOf('ANALYST').list(`/v1/alerts?tradingDay=${day}`))[0].alertId);
    await alertOf('2024-03-07');
    const tab = await tabOf('ANALYST', `alert?id=${encodeURIComponent(await alertOf('2024-03-06'))}`);
    const book = region(tab, /^Book of/);
    await shows(book, "FIR's bid of 60 at 18,000 entered.");
    await tab.keyboard.press('.');
    await shows(book, "FIR's offer of 60 at 18,000 entered.");
    await book.getByRole('link', { name: 'x', exact: true }).click();
    await shows(region(tab, 'Summary'), 'Buy 60 FDAX-1 at 18,000');
  });

  test('a member that only an import names has a statement too', async () => {
    const file =
      'id,time,instrument,price,quantity,buyer,seller\nguest-1,2024-03-08T10:00:00Z,FDAX-1,18000,2,GUEST,FIR';
    await eventually(async () => {
      const { status } = await apiOf('OPERATOR').post('/v1/imports?assumeMissing=true', file, {
        'content-type': 'application/octet-stream',
      });
      expect(status).toBe(202);
    });
    await eventually(async () =>
      expect((await apiOf('ANALYST').get('/v1/search?q=GUEST')).body.items).toContainEqual(
        expect.objectContaining({ kind: 'member', id: 'GUEST' }),
      ),
    );
    const tab = await tabOf('ANALYST', 'statement?member=fir');
    await tab.waitForURL(/member=FIR/);
    await fillIn(tab, { Member: 'GUEST' });
    await tab.keyboard.press('Enter');
    await shows(tab.locator('main'), 'No fee has been booked for GUEST');
  });

  test('a sealed day is listed with its hold', async () => {
    const day = '2024-03-01';
    for (const command of [
      ['seal', '--through', day],
      ['hold', 'place', 'inquiry-17', '--from', day, '--to', day, '--reason', MARKUP],
    ])
      expect(await desk.deployment.run(...command)).toMatchObject({ status: 0, stderr: '' });
    const tab = await tabOf('ANALYST', 'sealed-days');
    await shows(rows(tab, 'Sealed days'), /2024-03-01Sealed.*inquiry-17/);
    await shows(rows(tab, 'Legal holds').filter({ hasText: MARKUP }), 'In force');
    expect(await seriousViolations(tab)).toEqual([]);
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
    const [download] = await Promise.all([tab.waitForEvent('download'), button(tab, 'Save mapping').click()]);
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
}
