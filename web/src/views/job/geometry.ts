// Where a feature's hits lie against its nominal and its fitted surface. For pictures only: the server judges.

import type { Feature, Geometry, Xyz } from "../../api/record";
import { across, along, basis, dot, minus, norm, radians, times, unit } from "../../scene/vector";

const ROUND = new Set(["CIRCLE", "ARC", "CYLNDR", "CYLRADSEGMNT"]);

export const isRound = (feature: Feature) => ROUND.has(feature.type);

/** The shortest way from a surface to a point, if the surface is of a kind that this module knows. */
export function offsetFrom(feature: Feature, surface: Geometry, point: Xyz): Xyz | undefined {
  const { point: origin, direction, diameter, angle } = surface;
  if (!origin) return undefined;
  const arm = minus(point, origin);
  if (feature.type === "SPHERE" && diameter) return along(arm, unit(arm), -diameter / 2);
  if (!direction) return undefined;
  const radial = across(arm, direction);
  if (isRound(feature) && diameter) return along(radial, unit(radial), -diameter / 2);
  if (feature.type === "PLANE") return minus(arm, radial);
  if (feature.type !== "CONE" || !angle) return undefined;
  const normal = along(times(unit(radial), Math.cos(radians(angle / 2))), direction, -Math.sin(radians(angle / 2)));
  return times(normal, dot(arm, normal));
}

/** A hit in the plane of its feature, and its distance from the fitted surface: outwards, or along the normal. */
export interface Residual {
  u: number;
  v: number;
  value: number;
}

export function residuals(feature: Feature): Residual[] {
  const { point: origin, direction, diameter = 0 } = feature.actual;
  if (!origin || !direction) return [];
  const [u, v] = basis(direction);
  return (feature.points ?? []).map((point) => {
    const arm = minus(point, origin);
    const value = isRound(feature) ? norm(across(arm, direction)) - diameter / 2 : dot(arm, direction);
    return { u: dot(arm, u), v: dot(arm, v), value };
  });
}

export function extremes(values: number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** At most `most` of the items, evenly spread. */
export function thinned<T>(items: T[], most: number): T[] {
  const stride = Math.ceil(items.length / most);
  return stride > 1 ? items.filter((_, index) => index % stride === 0) : items;
}
