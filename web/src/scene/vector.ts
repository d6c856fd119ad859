import type { Placement, Xyz } from "../api/record";

export const minus = (a: Xyz, b: Xyz): Xyz => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const times = (a: Xyz, factor: number): Xyz => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Xyz, b: Xyz): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Xyz): number => Math.sqrt(dot(a, a));
export const unit = (a: Xyz): Xyz => times(a, 1 / (norm(a) || 1));
export const along = (from: Xyz, direction: Xyz, distance: number): Xyz => [
  from[0] + direction[0] * distance,
  from[1] + direction[1] * distance,
  from[2] + direction[2] * distance,
];
export const between = (a: Xyz, b: Xyz, share: number): Xyz => along(a, minus(b, a), share);
export const radians = (degrees: number): number => (degrees * Math.PI) / 180;

export function cross(a: Xyz, b: Xyz): Xyz {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** The part of `a` that is square to the unit vector `axis`. */
export function across(a: Xyz, axis: Xyz): Xyz {
  return along(a, axis, -dot(a, axis));
}

/** Two unit vectors that span the plane with this normal; the first is as near to X as it can be. */
export function basis(normal: Xyz): [Xyz, Xyz] {
  const first = unit(across(Math.abs(normal[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0], normal));
  return [first, cross(normal, first)];
}

/** A right-handed rotation about a line. */
export interface Turn {
  center: Xyz;
  axis: Xyz;
  degrees: number;
}

export function turned(point: Xyz, { center, axis, degrees }: Turn): Xyz {
  const arm = across(minus(point, center), axis);
  const angle = radians(degrees);
  return along(along(point, arm, Math.cos(angle) - 1), cross(axis, arm), Math.sin(angle));
}

/** A point of a coordinate system, in the coordinates that the system is placed in. */
export function placed(point: Xyz, frame: Placement | undefined): Xyz {
  if (!frame) return point;
  return along(along(along(frame.origin, frame.x, point[0]), cross(frame.z, frame.x), point[1]), frame.z, point[2]);
}

/** The same map, made quick for many points. It must keep straight lines straight, as a turn or a placement does. */
export function affine(map: (point: Xyz) => Xyz): (point: Xyz) => Xyz {
  const o = map([0, 0, 0]);
  const [x, y, z] = [minus(map([1, 0, 0]), o), minus(map([0, 1, 0]), o), minus(map([0, 0, 1]), o)];
  return (p) => [
    o[0] + x[0] * p[0] + y[0] * p[1] + z[0] * p[2],
    o[1] + x[1] * p[0] + y[1] * p[1] + z[1] * p[2],
    o[2] + x[2] * p[0] + y[2] * p[1] + z[2] * p[2],
  ];
}
