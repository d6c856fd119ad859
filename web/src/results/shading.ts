// Colours a model by the deviations that were measured near each place. For pictures only.

import type { Xyz } from "../api/record";
import { roundUp } from "../charts/steps";
import { bounds, boundsOfCloud, pointOf } from "../scene/shapes";
import { along, between, cross, dot, minus, norm, times, unit } from "../scene/vector";

/** The numbers of one spot: its place, the way out of the material there, and how far that way it deviates. */
export const SPOT_LENGTH = 7;
/** How many colours there are. The middle one is around no deviation. */
export const BANDS = 7;

/** No triangle is cut finer than this share of the model's size, nor than this share of a spot's reach. */
const FINEST_OF_MODEL = 1 / 350;
const FINEST_OF_REACH = 1 / 7;
const MOST_TRIANGLES = 200_000;
/** A spot colours what faces its own way to within this cosine, and lies within this slope of its tangent plane. */
const SAME_FACING = 0.7;
const SAME_SLOPE = 0.5;
/** Millimetres. A sheet's triangles may face either way, so those that a spot lies this near to count too. */
const ON_SHEET = 0.5;

type Triangle = [Xyz, Xyz, Xyz];

interface Spot {
  at: Xyz;
  outward: Xyz;
  deviation: number;
}

export interface Shading {
  /** The corners of the triangles of each colour, from too little material to too much. */
  bands: Float32Array[];
  /** Those of the triangles that are near no measurement. */
  plain: Float32Array;
  /** The deviation at either end of the scale. */
  limit: number;
}

function spotsIn(numbers: Float32Array): Spot[] {
  const spots = Array.from({ length: numbers.length / SPOT_LENGTH }, (_, index) => {
    const own = numbers.subarray(index * SPOT_LENGTH);
    return { at: pointOf(own, 0), outward: pointOf(own, 1), deviation: own[6]! };
  });
  return spots.toSorted((a, b) => a.at[0] - b.at[0]);
}

/** The place of the first spot whose x is no less than this. */
function firstFrom(spots: Spot[], x: number): number {
  let [low, high] = [0, spots.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spots[middle]!.at[0] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The mean of the spots on the same face, weighted by nearness. */
function deviationAt(place: Xyz, normal: Xyz, spots: Spot[], reach: number): number | undefined {
  let [sum, weights] = [0, 0];
  for (const { at, outward, deviation } of spots) {
    const [offset, facing] = [minus(place, at), dot(normal, outward)];
    const [distance, height] = [norm(offset), Math.abs(dot(offset, outward))];
    const isOnFace = facing > 0 ? height <= ON_SHEET + SAME_SLOPE * distance : height <= ON_SHEET;
    if (distance >= reach || Math.abs(facing) < SAME_FACING || !isOnFace) continue;
    const weight = ((reach - distance) / (distance + reach * FINEST_OF_REACH)) ** 2;
    [sum, weights] = [sum + weight * deviation, weights + weight];
  }
  return weights > 0 ? sum / weights : undefined;
}

/** Cut across its longest side, unless that is shorter than `finest`. */
function halves(triangle: Triangle, finest: number): [Triangle, Triangle] | undefined {
  const sides = triangle.map((corner, index) => norm(minus(triangle[(index + 1) % 3]!, corner)));
  const longest = sides.indexOf(Math.max(...sides));
  if (sides[longest]! <= finest) return undefined;
  const [a, b, c] = [0, 1, 2].map((step) => triangle[(longest + step) % 3]!) as Triangle;
  const middle = between(a, b, 0.5);
  return [
    [a, middle, c],
    [middle, b, c],
  ];
}

/** `bodies` are corners of triangles, in the same coordinates as the spots. */
export function shaded(bodies: Float32Array[], numbers: Float32Array): Shading {
  const spots = spotsIn(numbers);
  const [min, max] = bounds(bodies.flatMap(boundsOfCloud));
  const size = norm(minus(max, min));
  // The more spots there are, the less each has to stand for.
  const reach = size * Math.max(2 * FINEST_OF_MODEL, Math.min(1 / 12, 1 / (2.5 * Math.sqrt(spots.length))));
  const finest = Math.max(size * FINEST_OF_MODEL, reach * FINEST_OF_REACH);
  const limit = roundUp(spots.reduce((most, spot) => Math.max(most, Math.abs(spot.deviation)), 1e-3));
  const bands = Array.from({ length: BANDS }, (): number[] => []);
  const plain: number[] = [];
  let count = 0;

  function shade(triangle: Triangle, normal: Xyz, candidates: (middle: Xyz, radius: number) => Spot[]): void {
    const middle = times(along(along(triangle[0], triangle[1], 1), triangle[2], 1), 1 / 3);
    const radius = reach + Math.max(...triangle.map((corner) => norm(minus(corner, middle))));
    const near = candidates(middle, radius).filter(
      (spot) => Math.abs(dot(normal, spot.outward)) >= SAME_FACING && norm(minus(spot.at, middle)) < radius,
    );
    const parts = near.length > 0 && count < MOST_TRIANGLES ? halves(triangle, finest) : undefined;
    if (parts) return parts.forEach((part) => shade(part, normal, () => near));
    const deviation = deviationAt(middle, normal, near, reach);
    const band = deviation === undefined ? -1 : Math.min(BANDS - 1, Math.floor(((deviation / limit + 1) / 2) * BANDS));
    (bands[band] ?? plain).push(...triangle[0], ...triangle[1], ...triangle[2]);
    count++;
  }

  const inSlab = ([x]: Xyz, radius: number) => spots.slice(firstFrom(spots, x - radius), firstFrom(spots, x + radius));
  for (const corners of bodies) {
    for (let first = 0; 3 * first < corners.length; first += 3) {
      const [a, b, c] = [0, 1, 2].map((step) => pointOf(corners, first + step)) as Triangle;
      shade([a, b, c], unit(cross(minus(b, a), minus(c, a))), inSlab);
    }
  }
  return { bands: bands.map((band) => new Float32Array(band)), plain: new Float32Array(plain), limit };
}
