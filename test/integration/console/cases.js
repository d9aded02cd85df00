import {
  apiOf,
  begin,
  button,
  command,
  downloaded,
  fillIn,
  finish,
  MARKUP,
  menu,
  placeOrder,
  region,
  rows,
  shows,
  tabOf,
} from '../../support/console.js';

export function cases() {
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
    await begin(supervisor, 'Set reference price', { Method: 'discretion' });
    await supervisor.getByRole('textbox', { name: 'Price' }).fill('about right');
    await supervisor.getByLabel('Reason').fill('The mid of the quotes.');
    await button(supervisor, 'Set price').click();
    await shows(supervisor.getByRole('dialog').getByRole('alert'), /^Price must be/);
    await supervisor.getByRole('textbox', { name: 'Price' }).fill(String(reference));
    await button(supervisor, 'Set price').click();
    await shows(rows(supervisor, 'Preview of bookings').filter({ hasText: 'if chosen' }), corrected);
    // Whoever set the price by discretion may not decide too.
    await shows(region(supervisor, 'Summary'), 'another supervisor decides');
    expect(await button(supervisor, 'Decide').count()).toBe(0);
    const second = await tabOf('SUPERVISOR_2', `case?id=${caseId}`);
    await command(second, 'Decide', 'Decide now');
    await shows(second.locator('.callout'), 'left for BIRCH to choose');
    await second.close();

    const beneficiary = await tabOf('BIRCH', '');
    await beneficiary.getByRole('link', { name: caseId }).click();
    await shows(region(beneficiary, 'Booked'), 'Nothing has been booked yet.');
    expect(await button(beneficiary, 'Confirmation').count()).toBe(0);
    await command(beneficiary, 'Correct the price', 'Confirm correction');
    await shows(rows(beneficiary, 'Booked trades').filter({ hasText: 'Replacement' }), corrected);
    expect(await beneficiary.locator('main').textContent()).not.toMatch(/DOGWOOD|HAZEL|finger/);

    // These tabs have not been touched since: they learn of the choice by themselves.
    await shows(rows(applicant, 'Booked trades'), 'Replacement');
    expect(await downloaded(supervisor, 'ALDER')).toContain(caseId);
    await rows(supervisor, 'Booked trades').getByRole('link', { name: tradeId, exact: true }).first().click();
    await shows(supervisor.locator('.stage.replacement'), `10 at ${corrected}`);
    await shows(region(supervisor, 'Summary'), /What became of itReversal.*Replacement/);
    expect(await button(supervisor, 'Open case').count()).toBe(0);
    const chains = await supervisor
      .locator('.chain')
      .evaluateAll((all) =>
        all.map((chain) =>
          [...chain.querySelectorAll('b:not(.unseen)')].map((name) => name.textContent).join(' '),
        ),
      );
    expect(chains).toEqual(['DOGWOOD ALDER CCP BIRCH', 'BIRCH CCP ALDER DOGWOOD', 'DOGWOOD ALDER CCP BIRCH']);

    await applicant.getByRole('link', { name: 'Your statement' }).click();
    const fees = rows(applicant, 'Fees').filter({ hasText: caseId });
    await shows(fees, /Handling.*EUR 500\.00/);
    await shows(fees, /Trading reversal.*EUR −5\.00/);
    expect(await downloaded(applicant, 'CSV of each fee')).toContain(caseId);
    const { body } = await apiOf('DOGWOOD').get(
      '/v1/statements/DOGWOOD?firstDay=2000-01-01&lastDay=2999-01-01',
    );
    const { closingBalance } = body.currencies.find(({ currency }) => currency === 'EUR');
    await shows(
      applicant.getByRole('region', { name: 'DOGWOOD in EUR' }),
      `owedEUR ${Number(closingBalance).toLocaleString('en', { minimumFractionDigits: 2 })}`,
    );
  });

  test('a member applies in two clicks, sees the case in place of the clock, and withdraws', async () => {
    const tab = await tabOf('DOGWOOD', '');
    await command(
      rows(tab, 'Suspected mistrades').filter({ hasText: 'FGBL-1' }).first(),
      'Apply',
      'Send application',
    );
    await shows(tab.getByRole('region', { name: 'Summary' }), /Application by DOGWOOD in FGBL.*Upheld/);
    const caseId = new URL(tab.url()).searchParams.get('id');
    await menu(tab, 'Mistrade desk');
    const suspect = rows(tab, 'Suspected mistrades')
      .filter({ hasText: `In case ${caseId}` })
      .first();
    await suspect.waitFor();
    expect(await button(suspect, 'Apply').count()).toBe(0);
    await suspect.getByRole('link', { name: caseId }).click();
    await command(tab, 'Withdraw', 'Confirm withdrawal', { Reason: 'We keep it.' });
    await shows(region(tab, 'Summary'), /Withdrawn.*We keep it/);
  });

  /** A time of the venue's clock, as a field for a day and a time takes it. */
  async function venueTime(at) {
    const { timeZone } = (await apiOf('ANALYST').get('/v1/clock')).body;
    return new Date(at).toLocaleString('sv', { timeZone }).replace(' ', 'T').replace(/:00$/, '');
  }

  test('a supervisor records a call and polls three members, and a second one rejects the case', async () => {
    const [{ tradeId, tradedAt }] = await apiOf('DOGWOOD').list(
      '/v1/suspected-mistrades?product=FGBL&status=suspected',
    );
    const tab = await tabOf('SUPERVISOR', `trade?id=${tradeId}`);
    const calledAt = await venueTime(Date.parse(tradedAt) + 5000);
    await command(tab, 'Record a call', 'Record application', {
      Applicant: 'sell',
      Trader: 'T',
      'Time of the call': calledAt,
      Reason: 'A slip.',
    });
    await shows(
      region(tab, 'Summary'),
      new RegExp(`Application by DOGWOOD.*Received.*${calledAt.slice(11)}`),
    );
    const caseId = new URL(tab.url()).searchParams.get('id');

    const counterparty = await tabOf('BIRCH', `case?id=${caseId}`);
    await command(counterparty, 'Object', 'Send objection', { Reason: 'The price was fair.' });
    await shows(region(counterparty, 'Summary'), 'You have objected.');
    expect(await button(counterparty, 'Object').count()).toBe(0);
    await counterparty.close();

    await shows(region(tab, 'Summary'), 'Needs reference');
    const poll = await begin(tab, 'Set reference price', {
      'Member 1': 'cedar',
      'Member 2': 'LINKHOUSE!',
      'Member 3': 'FIR',
    });
    expect(await poll.getByLabel(/^Price/).count()).toBe(3);
    await shows(poll, 'There is no member “LINKHOUSE!” at this venue.');
    await fillIn(poll, { 'Member 2': 'ELM', 'Price 1': '130', 'Price 2': '130.02', 'Price 3': '130.04' });
    await button(poll, 'Set price').click();
    await shows(poll.getByRole('alert'), /is party to the trade/);
    await button(poll, 'Cancel').click();

    const second = await tabOf('SUPERVISOR_2', `case?id=${caseId}`);
    await shows(region(second, 'Summary'), 'It needs a reference price');
    await command(second, 'Reject', 'Confirm rejection', { Reason: 'No error was shown.' });
    await shows(region(second, 'Summary'), /Rejected.*No error was shown/);
  });

  test("a spread's owner finds its takeover waiting, and the applicant is warned of it", async () => {
    await placeOrder('BIRCH', 'buy', 10, 'FESX-SPREAD', '-90');
    await placeOrder('CEDAR', 'buy', 10, 'FESX-2', '4990');
    const orderId = await placeOrder('DOGWOOD', 'sell', 10, 'FESX-1', '4900');
    const applicant = await tabOf('DOGWOOD', '');
    const dialog = await begin(rows(applicant, 'Suspected mistrades').filter({ hasText: 'FESX-1' }), 'Apply');
    await shows(dialog, new RegExp(`order ${orderId}.*take over the other leg: 10 FESX-2 at 4990`));
    await finish(dialog, 'Send application');
    const caseId = new URL(applicant.url()).searchParams.get('id');
    expect((await apiOf('SUPERVISOR').post(`/v1/mistrades/${caseId}/decision`)).status).toBe(200);
    expect((await apiOf('HAZEL').get('/v1/takeovers')).body.items).toEqual([]);

    const owner = await tabOf('BIRCH', '');
    await rows(owner, 'Takeovers').getByRole('timer').waitFor();
    await rows(owner, 'Takeovers').getByRole('link', { name: caseId }).click();
    await command(owner, 'Ask for takeover', 'Confirm takeover');
    expect((await apiOf('BIRCH').get('/v1/takeovers')).body.items).toEqual([]);

    await shows(rows(applicant, 'Booked trades'), 'Replacement');
    for (const tradeId of await applicant.locator('main a[href*="/trade?"]').allTextContents())
      expect([tradeId, (await apiOf('DOGWOOD').get(`/v1/trades/${tradeId}`)).status]).toEqual([tradeId, 200]);
  });

  test('a supervisor opens cases for a whole order and for a span of time', async () => {
    const tab = await tabOf('SUPERVISOR', 'order?id=just-now&member=DOGWOOD');
    await command(tab, 'Open case', 'Open case', {
      Cause: 'system-fault',
      Reason: 'The gateway doubled it.',
    });
    await rows(tab, 'Trades of the case').nth(3).waitFor();
    await command(tab, 'Withdraw', 'Confirm withdrawal', { Reason: 'The wrong order.' });

    const [{ at }] = await apiOf('SUPERVISOR').list('/v1/trades?product=FESX');
    const second = await venueTime(at);
    await menu(tab, 'Mistrade desk');
    await command(region(tab, 'Cases'), 'Open case', 'Open case', {
      Scope: 'span',
      Product: 'FESX',
      'First second': second,
      'Last second': second,
      Cause: 'orderly-trading',
      Reason: 'A false start.',
    });
    await shows(rows(tab, 'Trades of the case'), /FESX-1FIRELM25,000/);
  });

  test("a case on another engine's trade says what that venue has yet to do", async () => {
    const tab = await tabOf('SUPERVISOR', 'mistrades?member=CEDAR&status=closed');
    await shows(rows(tab, 'Cases'), 'late-correction');
    expect(await rows(tab, 'Cases').filter({ hasText: 'fat-finger' }).count()).toBe(0);
    await rows(tab, 'Cases').getByRole('link', { name: 'other-engine' }).click();
    await shows(region(tab, 'What the case asks of the other venue'), /V13Annul itOpen/);
    await menu(tab, 'Trades');
    await fillIn(tab.getByRole('search'), { 'Last day': '2001-01-01' });
    await tab.keyboard.press('Enter');
    await tab.getByText('No trade fits these filters.').waitFor();
  });

  test('a member places, changes and cancels an order, and reads why another was refused', async () => {
    const tab = await tabOf('HAZEL', 'orders?instrument=FESX-3');
    const order = {
      Instrument: 'FESX-3',
      Trader: 'H',
      Side: 'buy',
      Quantity: '3',
      Account: 'own',
      Limit: '4000.5',
    };
    const dialog = await begin(tab, 'New order', order);
    await button(dialog, 'Send order').click();
    await shows(dialog.getByRole('alert'), 'tick');
    await fillIn(dialog, { Limit: '4000' });
    await finish(dialog, 'Send order');
    await shows(rows(tab, 'Refused orders'), '4000.5');
    await command(rows(tab, 'Orders'), 'Change', 'Send change', { Quantity: '2' });
    await shows(rows(tab, 'Orders'), '24,000');
    await command(rows(tab, 'Orders'), 'Cancel', 'Cancel it');
    await shows(rows(tab, 'Orders'), 'Cancelled');
    await command(tab, 'Announce a cross', 'Send request', {
      Instrument: 'FESX-3',
      Trader: 'H',
      Quantity: '10',
    });
    await command(tab, 'Quote', 'Send quote', {
      Instrument: 'FESX-3',
      Trader: 'H',
      Bid: '3000',
      'Bid size': '5',
    });
    await rows(tab, 'Orders').filter({ hasText: 'Cancelled' }).getByRole('link').first().click();
    await rows(tab, 'History').first().waitFor();
    expect(await region(tab, 'History').textContent()).toMatch(
      /Order accepted.*Order modified.*Order cancelled/,
    );
  });
}
