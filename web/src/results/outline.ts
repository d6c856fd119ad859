// Line segments that suggest a feature as it was measured, over the stretch that its hits cover.

import type { Feature, Xyz } from "../api/record";
import { convexHull, loop, pack, ring } from "../scene/shapes";
import { along, basis, cross, dot, minus, placed, radians } from "../scene/vector";
import { extremes, isRound } from "./geometry";

/** How many sides a circle gets on a part with this many features. */
export function sidesAmong(features: number): number {
  return features <= 500 ? 32 : features <= 5000 ? 12 : 8;
}

function planeOutline(origin: Xyz, normal: Xyz, points: Xyz[]): Xyz[] {
  const [u, v] = basis(normal);
  const hull = convexHull(points.map((point) => [dot(minus(point, origin), u), dot(minus(point, origin), v)]));
  return loop(hull.map(([x, y]) => along(along(origin, u, x), v, y)));
}

function localOutline(feature: Feature, sides: number): Xyz[] {
  const { point, direction = [0, 0, 1], orientation, diameter, angle = 0, length, width } = feature.actual;
  const points = feature.points ?? [];
  if (!point) return [];
  const reach = points.length > 1 ? extremes(points.map((hit) => dot(minus(hit, point), direction))) : [0, length ?? 0];

  if (feature.type === "PLANE") return planeOutline(point, direction, points);
  if (feature.type === "LINE") return reach.map((distance) => along(point, direction, distance));
  if (feature.type === "SPHERE" && diameter) {
    return [direction, ...basis(direction)].flatMap((normal) => loop(ring(point, normal, diameter / 2, sides)));
  }
  if (feature.type === "CYLNDR" || feature.type === "CONE") {
    const radius = (distance: number) =>
      feature.type === "CONE" ? distance * Math.tan(radians(angle / 2)) : (diameter ?? 0) / 2;
    const [near, far] = reach.map((distance) =>
      ring(along(point, direction, distance), direction, radius(distance), sides),
    );
    return [
      ...loop(near!),
      ...loop(far!),
      ...near!.flatMap((at, step) => (step % (sides / 4) ? [] : [at, far![step]!])),
    ];
  }
  if (orientation && length && width) {
    const side = cross(direction, orientation);
    const corner = (x: number, y: number) => along(along(point, orientation, (x * length) / 2), side, (y * width) / 2);
    return loop([corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)]);
  }
  return diameter && (isRound(feature) || feature.type === "TORUS")
    ? loop(ring(point, direction, diameter / 2, sides))
    : [];
}

/** In machine coordinates. */
export function outline(feature: Feature, sides: number): Xyz[] {
  return localOutline(feature, sides).map((point) => placed(point, feature.frame));
}

/** The features' outlines alone, to stand for the part in a picture of the cell. */
export function outlinesOf(features: Feature[]): Float32Array {
  return pack(features.flatMap((feature) => outline(feature, sidesAmong(features.length))));
}
