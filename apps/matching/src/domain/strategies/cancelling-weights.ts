export interface Exposure {
  legs: object[];
  ratios: number[];
}

type Row = [number, number, number];

/**
 * The least whole weights under which up to four exposures cancel out, or nothing if none do. A weight is zero if fewer
 * of them cancel out already. By Cramer's rule on their dot products, which for such small numbers is exact.
 */
export function cancellingWeights(exposures: Exposure[]): number[] | undefined {
  const [own, x, y, z] = exposures;
  const rowOf = (one: Exposure | undefined, absent: Row): Row =>
    one ? [dot(one, x), dot(one, y), dot(one, z)] : absent;
  const [top, middle, bottom] = [rowOf(x, [1, 0, 0]), rowOf(y, [0, 1, 0]), rowOf(z, [0, 0, 1])];
  const wanted = rowOf(own, [0, 0, 0]);
  const weights = [
    -determinant(top, middle, bottom),
    determinant(wanted, middle, bottom),
    determinant(top, wanted, bottom),
    determinant(top, middle, wanted),
  ].slice(0, exposures.length);
  const leftOver = weights.reduce((sum, weight, index) => sum + weight * dot(own, exposures[index]), 0);
  if (leftOver !== 0) return undefined;
  const divisor = weights.reduce(commonDivisor) || 1;
  return weights.map((weight) => weight / divisor);
}

function dot(one: Exposure | undefined, other: Exposure | undefined): number {
  let sum = 0;
  if (!one || !other) return sum;
  for (let index = 0; index < one.legs.length; index++) {
    const place = other.legs.indexOf(one.legs[index] as object);
    if (place >= 0) sum += (one.ratios[index] ?? 0) * (other.ratios[place] ?? 0);
  }
  return sum;
}

const determinant = (top: Row, middle: Row, bottom: Row): number =>
  top[0] * (middle[1] * bottom[2] - middle[2] * bottom[1]) -
  top[1] * (middle[0] * bottom[2] - middle[2] * bottom[0]) +
  top[2] * (middle[0] * bottom[1] - middle[1] * bottom[0]);

const commonDivisor = (one: number, other: number): number =>
  other === 0 ? Math.abs(one) : commonDivisor(other, one % other);
