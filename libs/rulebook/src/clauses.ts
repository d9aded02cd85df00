import type { Edition } from '#lib/contracts';
import { type Basis, carried } from './provision.js';

export const regulations = (clause: string): string => `Mistrade regulations ${clause}`;
export const conditions = (clause: string): string => `Trading conditions ${clause}`;

export interface Clause {
  clause: string;
  basis: Basis;
}

const stated = (clause: string): Clause => ({ clause, basis: 'text' });
const decided = (clause: string): Clause => ({ clause, basis: 'decision' });

const eurex2005 = {
  modelPrice: stated(regulations('1.5.2')),
  priceFromLegs: decided(regulations('1.5.2')),
  discretion: stated(regulations('1.5.4')),
  objection: stated(regulations('1.5.2, 1.5.3')),
  significantDeviation: stated(regulations('1.1.1 a, 1.4')),
  applicant: decided(regulations('1.2.1')),
  stopFollowOn: stated(regulations('1.1.2')),
  annulment: stated(regulations('4.1')),
  exOfficio: carried('eurex-2025', stated(conditions('2.9.1 (1)'))),
  systemFault: carried('eurex-2025', stated(conditions('2.9.1 (3)'))),
  confirmation: stated(regulations('4.3')),
};

export type Matter = keyof typeof eurex2005;

export const CLAUSES: Record<Edition, Record<Matter, Clause>> = {
  'eurex-2004': {
    ...eurex2005,
    modelPrice: stated(regulations('1.2, 2.2')),
    priceFromLegs: decided(regulations('4.2, 5.2')),
    discretion: carried('eurex-2005', eurex2005.discretion),
    objection: stated(regulations('1.2, 2.2, 4.2, 5.2')),
    significantDeviation: stated(regulations('1.2 a, 2.2 a, 3.2 a, 4.2 a, 5.2 a')),
    applicant: decided(regulations('1.2 b, 2.2 b, 3.2 b, 4.2 b, 5.2 b')),
    stopFollowOn: stated(regulations('4.4 b, 5.4 b')),
    annulment: stated(regulations('1.4, 2.4, 3.4, 4.4, 5.4')),
    confirmation: stated(regulations('1.6, 2.6, 3.6, 4.6, 5.6')),
  },
  'eurex-2005': eurex2005,
  'eurex-2025': {
    modelPrice: carried('eurex-2005', eurex2005.modelPrice),
    priceFromLegs: carried('eurex-2005', eurex2005.priceFromLegs),
    discretion: carried('eurex-2005', eurex2005.discretion),
    objection: carried('eurex-2005', eurex2005.objection),
    significantDeviation: stated(conditions('2.9.1 (1), 2.9.3 (2), 2.9.4 (1)')),
    applicant: carried('eurex-2005', eurex2005.applicant),
    stopFollowOn: carried('eurex-2005', eurex2005.stopFollowOn),
    annulment: stated(conditions('2.9.9 (2)')),
    exOfficio: stated(conditions('2.9.1 (1), (2)')),
    systemFault: stated(conditions('2.9.1 (3)')),
    confirmation: carried('eurex-2005', eurex2005.confirmation),
  },
};
