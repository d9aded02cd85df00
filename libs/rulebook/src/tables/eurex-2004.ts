import type { RangeTable } from '#lib/contracts';
import { regulations } from '../clauses.js';
import { carried, decided, stated } from '../provision.js';
import { INDEX_CLASSES, INDEX_TABLES } from './eurex-2005.js';
import { bands, classLists, type EditionTables } from './notation.js';

/** The text's last column ends at 36 months. It serves longer terms too. */
const dutch = (name: string, ...rows: string[]): RangeTable => ({
  table: 'equity',
  class: name,
  currency: 'EUR',
  termsUpToMonths: [12, 24],
  bands: bands(...rows),
});

const DUTCH_TABLES = [
  dutch(
    'dutch-euro-stoxx-50',
    '0.50: 0.15 0.15 0.15',
    '2.50: 0.15 0.15 0.20',
    '5.00: 0.20 0.20 0.30',
    '10.00: 0.30 0.30 0.40',
    '20.00: 0.40 0.40 0.50',
    '0.60 0.60 0.60',
  ),
  dutch(
    'dutch',
    '0.50: 0.15 0.20 0.30',
    '2.50: 0.20 0.30 0.40',
    '5.00: 0.30 0.40 0.50',
    '10.00: 0.40 0.50 0.60',
    '20.00: 0.50 0.60 0.70',
    '0.65 0.70 0.80',
  ),
];

const equity = (currency: string, name: string, ...rows: string[]): RangeTable => ({
  table: 'equity',
  class: name,
  currency,
  bands: bands(...rows),
});

const ITALIAN_TABLE = equity('EUR', 'italian', '0.50: 0.10', '15.00: 20%', '3.00');

const OTHER_EQUITY_TABLES = [
  equity('EUR', 'I', '1.00: 0.20', '15.00: 20%', '3.00'),
  equity('EUR', 'II', '2.00: 0.40', '30.00: 20%', '6.00'),
  equity('EUR', 'III', '5.00: 1.00', '50.00: 20%', '10.00'),

  equity('CHF', 'I', '2.00: 0.40', '15.00: 20%', '3.00'),
  equity('CHF', 'II', '5.00: 1.00', '30.00: 20%', '6.00'),
  equity('CHF', 'III', '15.00: 3.00', '75.00: 20%', '15.00'),
];

const INTEREST_RATE_TABLE: RangeTable = {
  table: 'interest-rate',
  bands: bands('0.09: 0.03', '0.29: 0.04', '0.59: 0.06', '0.99: 0.08', '0.10'),
};

const OTHER_EQUITY_CLASSES = classLists('equity', {
  I: `ADS ALT BAS HVM BAY BMW CBK CON DCX DGX DEP DB1 DPW DTE EOA FME HEN3 HRX IFX KAR LIN LHA MAN MEO MLP RWE
      SCH SIE TKA TUI VOW
      EIA NOA3 ENUR TLSN TTEB RPL
      ACR ACR5 AGF AGF5 CGE CGE5 AVE AVE5 AXA AXA5 BNP BNP5 BYG BYG5 CGM CGM5 CAR CAR5 XCA XCA5 DXB DXB5
      EAD EAD5 FTE FTE5 CIL CIL5 MOH MOH5 OAG PEU PEU5 RNL RNL5 GOB GOB5 SNW SNW5 SND SND5 SJ7 SJ75 SGM SGM5
      LYO LYO5 FSE FSE5 CSF CSF5 TNM TNM5 SQU SQU5 VVD VVD5 VVU VVU5
      AIX EPC MOB QIA TOI
      ABBN ADEN BALN CIBN CFR CLN CSGN HOLN KUD LONN NOVN ROG UHRN SYNN UBSN
      CIS TRV EMP GEC INL MSF ORC SSY AOL
      EXS1 EXW1 EUN2 XMT`,
  II: `ALV BEI DBK MUV2
      AIR AIR5 CAJ CAJ5 BSN BSN5 LOR LOR5 PPX PPX5 SGE SGE5 TOTB TOT5
      GIVN BAER NESN RUKN SUN SLHN SCMN SRH1 UNAX ZURN
      IBM`,
  III: 'POR3 PUM SAP SEO SGSN',
});

/** The 2004 text lists no products for these tables. They are the Dutch and Italian shares of the 2005 list. */
const NATIONAL_CLASSES = classLists('equity', {
  'dutch-euro-stoxx-50': 'AAR AEN AHO FO4 INN PHI1 ROY UNI',
  dutch: 'AKU ASM KNP DSM ELV GTO HMY HNK IHC KPN NUT TPG VMH VNU WOS',
  italian: 'ENL5 ENT5 ASG5 PAO5 TQI5 TIM5 CRI5 AOP5 IES5 FIA5 MDS5 TQIR',
});

export const TABLES_2004: EditionTables = {
  tables: [
    ...DUTCH_TABLES.map((table) => stated(table, regulations('6.2.1.1'))),
    stated(ITALIAN_TABLE, regulations('6.2.1.2')),
    ...OTHER_EQUITY_TABLES.map((table) => stated(table, regulations('6.2.1.3'))),
    ...INDEX_TABLES.map((table) => carried('eurex-2005', stated(table, regulations('3.2.2')))),
    stated(INTEREST_RATE_TABLE, regulations('6.2.3')),
  ],
  classes: [
    ...NATIONAL_CLASSES.map((list) => decided(list, regulations('6.2.1.1, 6.2.1.2'))),
    ...OTHER_EQUITY_CLASSES.map((list) => stated(list, regulations('6.2.1.3'))),
    ...INDEX_CLASSES.map((list) => carried('eurex-2005', stated(list, regulations('3.2.2')))),
  ],
};
