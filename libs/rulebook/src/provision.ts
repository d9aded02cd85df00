import type { Edition } from '#lib/contracts';

/** `text`: the edition says so. `second-hand`: known from public material. `decision`: ours, where it is silent. */
export type Basis = 'text' | 'second-hand' | 'decision' | 'override';

export interface Provision<Value> {
  value: Value;
  clause: string;
  basis: Basis;
}

export type Provisions<Figures> = { [Name in keyof Figures]: Provision<Figures[Name]> };
export type Editions<Figures> = Record<Edition, Provisions<Figures>>;

const provision =
  (basis: Basis) =>
  <const Value>(value: Value, clause: string): Provision<Value> => ({ value, clause, basis });

export const stated = provision('text');
export const secondHand = provision('second-hand');
export const decided = provision('decision');

/** A provision of another edition, assumed to hold in one that is silent. It cites the text that it comes from. */
export const carried = <Source extends { clause: string }>(
  from: Edition,
  source: Source,
): Omit<Source, 'basis'> & { basis: Basis } => ({
  ...source,
  clause: source.clause.includes(CARRIED) ? source.clause : `${source.clause} (${CARRIED} ${from})`,
  basis: 'decision',
});

const CARRIED = 'carried over from';

export function carriedOver<Figures>(from: Edition, provisions: Provisions<Figures>): Provisions<Figures> {
  const entries = Object.entries<Provision<unknown>>(provisions).map(([name, provision]) => [
    name,
    carried(from, provision),
  ]);
  return Object.fromEntries(entries) as Provisions<Figures>;
}
