// Where a feature's hits lie against its nominal and its fitted surface. For pictures only: the server judges.

import type { Feature, Geometry, Xyz } from "../api/record";
import { across, along, basis, dot, minus, norm, radians, times, unit } from "../scene/vector";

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

/** The way out of the material at a point of a feature's nominal surface, where that is known. */
export function outwardAt(feature: Feature, point: Xyz): Xyz | undefined {
  const { point: origin, direction } = feature.nominal;
  if (feature.type === "PLANE" || feature.type === "POINT") return direction;
  if (!origin || feature.inner === undefined) return undefined;
  const [arm, sign] = [minus(point, origin), feature.inner ? -1 : 1];
  if (feature.type === "SPHERE") return times(unit(arm), sign);
  return direction && isRound(feature) ? times(unit(across(arm, direction)), sign) : undefined;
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

/** How many of a feature's hits its plots are drawn from, besides the peaks. */
const MOST_PLOTTED = 1000;
const SECTORS = 360;

export const angleOf = ({ u, v }: Residual) => Math.atan2(v, u);

/** The highest and the lowest hit of each degree around the feature's middle. */
export function envelope(all: Residual[]): Residual[] {
  const sectors = new Map<number, { low: Residual; high: Residual }>();
  for (const hit of all) {
    const degree = Math.floor((angleOf(hit) * SECTORS) / (2 * Math.PI));
    const sector = sectors.get(degree);
    if (!sector) sectors.set(degree, { low: hit, high: hit });
    else if (hit.value < sector.low.value) sector.low = hit;
    else if (hit.value >= sector.high.value) sector.high = hit;
  }
  return [...sectors.values()].flatMap(({ low, high }) => (low === high ? [low] : [low, high]));
}

/** A large scan is cut down to an even spread of its hits and its envelope, so that no peak is lost. */
export function salientHits(feature: Feature): Xyz[] | undefined {
  const stride = Math.ceil((feature.points?.length ?? 0) / MOST_PLOTTED);
  if (stride <= 1) return feature.points;
  const all = residuals(feature);
  const peaks = new Set(envelope(all));
  return feature.points!.filter((_, index) => index % stride === 0 || peaks.has(all[index]!));
}
