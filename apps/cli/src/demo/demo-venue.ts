import type { Member, Product, VenueDefinition } from '#lib/contracts';
import { addMonths, type Day, zeroPadded } from '#lib/values';

export const OTHER_ENGINE = 'OTHER-ENGINE';

const future = (
  id: string,
  terms: Pick<Product, 'currency' | 'multiplier' | 'tick' | 'marketOrderRange'>,
  marginParameter: string,
): Product => ({
  id,
  kind: 'future',
  ...terms,
  allocation: 'time',
  feePerContract: { own: '0.40', client: '0.50', 'market-maker': '0.10' },
  mistradeRange: { marginParameter },
  orderToTradeLimits: { byNumber: '50', fromMessages: 200 },
});

function named(member: Member): Member {
  const code = `DEMO00${member.id}`.padEnd(18, '0');
  const digits = `${code}00`.replace(/[A-Z]/g, (letter) => String(parseInt(letter, 36)));
  const name = `${member.id.charAt(0)}${member.id.slice(1).toLowerCase()} Trading Ltd`;
  return { ...member, name, lei: code + zeroPadded(98n - (BigInt(digits) % 97n), 2) };
}

/** The members and all figures are made up. Expiries are counted from the day of the demo. */
export function demoVenue(timeZone: string, today: Day): VenueDefinition {
  const expiring = (product: string, quarter: number) => ({
    id: `${product}-${quarter}`,
    product,
    expiry: addMonths(today, 3 * quarter),
  });
  const legs = (...ratios: number[]) =>
    ratios.map((ratio, index) => ({ instrument: `FESX-${index + 1}`, ratio }));
  return {
    timeZone,
    rulebook: 'eurex-2025',
    ccp: 'CCP',
    mic: 'DEMO',
    sources: [{ id: OTHER_ENGINE, requests: true }],
    members: [
      ...['ALDER', 'BIRCH', 'ELM', 'FIR'].map((id) => ({ id, clearing: 'general' as const })),
      { id: 'CEDAR', clearing: 'direct' as const },
      { id: 'DOGWOOD', clearedBy: 'ALDER' },
      { id: 'LINKHOUSE', clearing: 'link' as const },
      { id: 'GINKGO', clearedBy: 'LINKHOUSE' },
      { id: 'HAZEL', clearedBy: 'GINKGO' },
    ].map(named),
    products: [
      future('FDAX', { currency: 'EUR', multiplier: '25', tick: '0.5', marketOrderRange: '10' }, '250'),
      future('FGBL', { currency: 'EUR', multiplier: '1000', tick: '0.01', marketOrderRange: '0.10' }, '1.50'),
      future('FESX', { currency: 'EUR', multiplier: '10', tick: '1', marketOrderRange: '10' }, '150'),
      future('FSMI', { currency: 'CHF', multiplier: '10', tick: '1', marketOrderRange: '20' }, '500'),
      {
        ...future('FVS', { currency: 'EUR', multiplier: '100', tick: '0.05' }, '5'),
        observed: { source: OTHER_ENGINE },
      },
      {
        id: 'ODAX',
        kind: 'option',
        currency: 'EUR',
        multiplier: '5',
        tick: '0.1',
        allocation: 'time',
        feePerContract: '0.75',
        mistradeRange: { table: 'index' },
        minimumQuoteSize: 10,
        exercise: 'european',
      },
    ],
    instruments: [
      ...['FDAX', 'FGBL', 'FSMI', 'FVS'].map((product) => expiring(product, 1)),
      expiring('FDAX', 2),
      ...[1, 2, 3].map((quarter) => expiring('FESX', quarter)),
      { id: 'FESX-SPREAD', product: 'FESX', strategy: 'calendar', legs: legs(1, -1) },
      { id: 'FESX-FLY', product: 'FESX', strategy: 'butterfly', legs: legs(1, -2, 1) },
      { ...expiring('ODAX', 1), id: 'ODAX-C20000', right: 'call', strike: '20000' },
    ],
  };
}
