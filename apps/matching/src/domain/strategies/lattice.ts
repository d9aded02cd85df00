/** Whole-number linear algebra, for the few equations that tie strategies to their legs. */

type Vector = bigint[];

const MAX_PASSES = 50;

const plus = (vector: Vector, times: bigint, other: Vector): Vector =>
  vector.map((value, index) => value + times * (other[index] ?? 0n));

const dot = (one: Vector, other: Vector): bigint =>
  one.reduce((sum, value, index) => sum + value * (other[index] ?? 0n), 0n);

/** Halves go towards zero, so that a tie changes nothing. The divisor is positive. */
export function roundedQuotient(dividend: bigint, divisor: bigint): bigint {
  return (2n * dividend + (dividend < 0n ? 1n - divisor : divisor - 1n)) / (2n * divisor);
}

export interface Equation {
  factors: Vector;
  total: bigint;
}

/** Every whole solution is `solution` plus whole multiples of the `freedoms`. */
function solve(equations: Equation[], start: Vector): { solution: Vector; freedoms: Vector[] } | undefined {
  let solution = start;
  let freedoms: Vector[] = start.map((_, row) => start.map((__, column) => (row === column ? 1n : 0n)));
  for (const { factors, total } of equations) {
    // Euclid's algorithm leaves one vector that changes this equation's sum, and by the least that is possible.
    let pivot: Vector | undefined;
    freedoms = freedoms.flatMap((freedom) => {
      let rest = freedom;
      while (dot(factors, rest) !== 0n) {
        if (!pivot) {
          pivot = rest;
          return [];
        }
        rest = plus(rest, -dot(factors, rest) / dot(factors, pivot), pivot);
        if (dot(factors, rest) !== 0n) [pivot, rest] = [rest, pivot];
      }
      return [rest];
    });
    const missing = total - dot(factors, solution);
    if (missing === 0n) continue;
    if (!pivot || missing % dot(factors, pivot) !== 0n) return undefined;
    solution = plus(solution, missing / dot(factors, pivot), pivot);
  }
  return { solution, freedoms };
}

/** A whole solution near `targets` by weighted least squares, found by descent along a reduced basis. */
export function nearestSolution(equations: Equation[], targets: Vector, weights: Vector): Vector | undefined {
  const solved = solve(equations, targets);
  if (!solved) return undefined;
  const shortened = (vector: Vector, along: Vector): Vector => {
    const weighted = along.map((value, index) => value * (weights[index] ?? 1n));
    const times = roundedQuotient(dot(vector, weighted), dot(along, weighted));
    return times === 0n ? vector : plus(vector, -times, along);
  };

  const basis = solved.freedoms;
  untilStill(() => {
    const before = [...basis];
    for (const [index, vector] of basis.entries()) {
      basis[index] = basis.filter((other) => other !== vector).reduce(shortened, vector);
    }
    return basis.every((vector, index) => vector === before[index]);
  });
  const moves = basis.flatMap((vector, index) => [
    vector,
    ...basis.slice(0, index).flatMap((other) => [plus(vector, 1n, other), plus(vector, -1n, other)]),
  ]);
  let offset = plus(solved.solution, -1n, targets);
  untilStill(() => {
    const before = offset;
    offset = moves.reduce(shortened, offset);
    return offset === before;
  });
  return plus(targets, 1n, offset);
}

function untilStill(pass: () => boolean): void {
  for (let count = 0; count < MAX_PASSES; count++) if (pass()) return;
}
