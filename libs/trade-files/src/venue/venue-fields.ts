import { z } from 'zod';
import { type Figures, holdsFrom, id, positiveDecimal } from '#lib/contracts';
import { FIGURES } from './figure-columns.js';

export const marginParameter = z.strictObject({
  product: id,
  marginParameter: positiveDecimal,
  from: holdsFrom.optional(),
});

const PRODUCT = 'productid product produkt produktid';
const FROM = 'validfrom effectivefrom effectivedate effective since gueltigab ab date datum businessdate';
const MARGIN = 'margin marginparameters';

/** The headers of each table besides its fields' own names, and the fields it cannot do without. */
export const VENUE_TABLES = {
  members: {
    vocabulary: {
      id: 'memberid member mitglied teilnehmer kennung',
      name: 'membername legalname firm firma',
      lei: 'legalentityidentifier leicode',
      clearing: 'clearingstatus clearingtype clearingart',
      clearedBy: 'clearer clearingmember clearingmitglied',
      from: FROM,
    },
    required: ['id'],
  },
  products: {
    vocabulary: {
      id: `${PRODUCT} symbol`,
      kind: 'producttype produktart type typ art',
      currency: 'ccy waehrung',
      multiplier: 'contractsize multiplikator kontraktgroesse',
      tick: 'ticksize tickgroesse',
      allocation: 'zuteilung',
      feePerContract: 'fee entgelt gebuehr',
      marginParameter: MARGIN,
      range: 'mistraderange',
      rangeTable: 'table tabelle',
      rangeClass: 'class klasse',
      marketOrderRange: '',
      minimumQuoteSize: 'mindestquotierungsgroesse',
      crossRequestSize: '',
      exercise: 'exercisestyle ausuebungsart',
      underlying: 'basiswert',
      observedBy: 'observed observedsource',
      group: 'productgroup produktgruppe gruppe',
      from: FROM,
      overrides: '',
      ...(Object.fromEntries(FIGURES.map((figure) => [figure, ''])) as Record<keyof Figures, string>),
    },
    required: ['id', 'kind', 'currency', 'multiplier', 'tick', 'feePerContract'],
  },
  instruments: {
    vocabulary: {
      id: 'instrumentid instrument series serie contract kontrakt symbol isin',
      isin: 'isincode',
      product: PRODUCT,
      expiry: 'expirydate expiration maturity verfall verfallstag faelligkeit',
      right: 'putcall callput optiontype optionstyp',
      strike: 'strikeprice basispreis ausuebungspreis',
    },
    required: ['id', 'product', 'expiry'],
  },
  margins: {
    vocabulary: { product: `${PRODUCT} id symbol`, marginParameter: MARGIN, from: FROM },
    required: ['product', 'marginParameter'],
  },
} as const;

type Tables = typeof VENUE_TABLES;
export type VenueField = { [Name in keyof Tables]: keyof Tables[Name]['vocabulary'] }[keyof Tables];
