import { useState } from 'react';
import { api, SELDOM } from '../api/client';
import type { Answer } from '../api/types';
import { useSession } from '../shell/session';
import { Loaded } from './panel';
import { citation, figure, words } from './text';

type Provision = Answer<'/v1/rulebook'>['provisions'][number];

const numbersIn = (clause: string): string[] =>
  (clause.replace(/ \(carried.*/, '').match(/\d+(\.\d+)+a?/g) ?? []).map(
    (number) => `${clause.charAt(0)} ${number}`,
  );

export function valueText(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number') return figure(value);
  if (typeof value === 'string') return /^\d/.test(value) ? figure(value) : words(value).toLowerCase();
  return Object.entries(value ?? {})
    .map(([name, part]) => `${name} ${valueText(part)}`)
    .join(', ');
}

export const ProvisionText = ({ provision: { meaning, value, assumption } }: { provision: Provision }) => (
  <>
    {meaning}
    {value !== undefined && (
      <>
        : <strong>{valueText(value)}</strong>
      </>
    )}
    . {assumption && <span className="badge">Assumed</span>}
  </>
);

interface ClauseProps {
  edition?: string;
  clause: string;
  product: string;
  /** When the trade was made, which decides the edition. */
  at?: string;
  /** A market-abuse clause has no figures in the rulebook. What its detector looks for is shown instead. */
  detector?: string;
}

/** A citation that unfolds into what the clause lays down. */
export function Clause(cited: ClauseProps) {
  const [isOpen, setOpen] = useState(false);
  const Wording = /^(Trading|Mistrade)/.test(cited.clause) || !cited.detector ? Provisions : Conduct;
  return (
    <details className="clause" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{citation(cited)}</summary>
      {isOpen && <Wording {...cited} />}
    </details>
  );
}

function Provisions({ clause, product, at }: ClauseProps) {
  const { zone } = useSession();
  const rules = api.useQuery(
    'get',
    '/v1/rulebook',
    { params: { query: { product, day: at && zone.dayOf(at) } } },
    SELDOM,
  );
  const cited = numbersIn(clause);
  return (
    <Loaded query={rules}>
      {({ provisions }) => (
        <ul>
          {provisions
            .filter((one) => numbersIn(one.clause).some((number) => cited.includes(number)))
            .map((provision) => (
              <li key={provision.name}>
                <ProvisionText provision={provision} />
              </li>
            ))}
          <li className="quiet">In Fairtape's words, as applied to {product}. The exchange's text binds.</li>
        </ul>
      )}
    </Loaded>
  );
}

function Conduct({ product, detector }: ClauseProps) {
  return (
    <Loaded query={api.useQuery('get', '/v1/detectors', { params: { query: { product } } }, SELDOM)}>
      {({ items }) => (
        <p>
          {items.find((one) => one.detector === detector)?.description ??
            'No detector of this name is set up.'}
        </p>
      )}
    </Loaded>
  );
}
