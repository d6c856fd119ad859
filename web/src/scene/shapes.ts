// What a 3D view shows, apart from how it is drawn: with WebGL, or on a plain canvas without it.

import type { Xyz } from "../api/record";
import { along, basis, minus, norm, type Turn } from "./vector";

/** `color` names a custom property of the stylesheet. */
export type Shape = { color: string } & (
  | { kind: "rod"; from: Xyz; to: Xyz; radius: number }
  | { kind: "ball"; at: Xyz; radius: number }
  | { kind: "block" | "glass"; min: Xyz; max: Xyz }
  | Cloud
);

/** Many points, line segments or triangles. The same `points` array is sent to the graphics card only once. */
export interface Cloud {
  kind: "dots" | "lines" | "faces";
  /** x, y, z of each dot, of both ends of each line, or of each corner of each triangle. */
  points: Float32Array;
  /** In pixels. */
  weight: number;
  /** How many of the dots show; all by default. */
  count?: number;
  /** Applied in order. */
  turns?: Turn[];
}

export interface Label {
  at: Xyz;
  text: string;
  color: string;
  /** Hang it under its point, not over it. */
  below?: boolean;
}

export interface Scene {
  shapes: Shape[];
  /** Most important first: one that would cover an earlier one is left out. */
  labels: Label[];
  /** The points that the view is fitted to. */
  extent: Xyz[];
  /** The same for a close-up of the part, where the scene shows more than that. */
  closeUp?: Xyz[] | undefined;
  /** What the picture leaves out. */
  caption?: string | undefined;
}

export const GLASS_OPACITY = 0.16;

/** A line of some width costs many times what a hairline does, and among thousands the width only blurs. */
const MOST_WIDE_LINES = 2500;

/** Whether lines are so many that they are drawn as hairlines. */
export function isDense({ points }: Cloud): boolean {
  return points.length / 6 > MOST_WIDE_LINES;
}

export function pack(points: Xyz[]): Float32Array {
  const packed = new Float32Array(points.length * 3);
  for (let at = 0; at < packed.length; at += 3) {
    const point = points[at / 3]!;
    packed[at] = point[0];
    packed[at + 1] = point[1];
    packed[at + 2] = point[2];
  }
  return packed;
}

export function cloud(kind: Cloud["kind"], points: Xyz[] | Float32Array, color: string, weight: number): Shape & Cloud {
  return { kind, points: points instanceof Float32Array ? points : pack(points), color, weight };
}

export function corners(min: Xyz, max: Xyz): Xyz[] {
  const pick = (corner: number, axis: 0 | 1 | 2) => (corner & (1 << axis) ? max : min)[axis];
  return Array.from({ length: 8 }, (_, corner) => [pick(corner, 0), pick(corner, 1), pick(corner, 2)]);
}

/** The least and the greatest corner of the box around some points. */
export function bounds(points: Xyz[]): [Xyz, Xyz] {
  const extreme = (choose: (a: number, b: number) => number): Xyz => {
    const of = (axis: 0 | 1 | 2) => points.reduce((best, point) => choose(best, point[axis]), points[0]?.[axis] ?? 0);
    return [of(0), of(1), of(2)];
  };
  return [extreme(Math.min), extreme(Math.max)];
}

/** A box with some room around these points, if there are any. */
export function around(points: Xyz[], leastRoom: number): Xyz[] | undefined {
  const [min, max] = bounds(points);
  const room = Math.max(leastRoom, norm(minus(max, min)) / 20);
  return points.length > 0 ? corners(along(min, [1, 1, 1], -room), along(max, [1, 1, 1], room)) : undefined;
}

const cloudBounds = new WeakMap<Float32Array, Xyz[]>();

/** Two opposite corners of the box around packed points, worked out once; none if there are no points. */
export function boundsOfCloud(points: Float32Array): Xyz[] {
  if (points.length > 0 && !cloudBounds.has(points)) {
    const [min, max] = [points.slice(0, 3), points.slice(0, 3)];
    for (let at = 0; at < points.length; at++) {
      const [axis, value] = [at % 3, points[at]!];
      if (value < min[axis]!) min[axis] = value;
      if (value > max[axis]!) max[axis] = value;
    }
    cloudBounds.set(points, [pointOf(min, 0), pointOf(max, 0)]);
  }
  return cloudBounds.get(points) ?? [];
}

/** So many points of a surface are enough to fit a view to. */
const MOST_SAMPLED = 3000;

/** Some of the points of each cloud, and all of a small one's. */
export function sampled(clouds: Cloud[]): Xyz[] {
  return clouds.flatMap(({ points }) => {
    const stride = Math.ceil(points.length / 3 / MOST_SAMPLED);
    return Array.from({ length: points.length / 3 / stride }, (_, index) => pointOf(points, index * stride));
  });
}

export function pointOf(points: Float32Array, index: number): Xyz {
  return [points[3 * index]!, points[3 * index + 1]!, points[3 * index + 2]!];
}

export function boxEdges(min: Xyz, max: Xyz): Xyz[] {
  const all = corners(min, max);
  return all.flatMap((corner, index) => [1, 2, 4].flatMap((bit) => (index & bit ? [] : [corner, all[index | bit]!])));
}

/** The segments of a closed outline. */
export function loop(points: Xyz[]): Xyz[] {
  return points.flatMap((point, index) => [point, points[(index + 1) % points.length]!]);
}

export function ring(center: Xyz, normal: Xyz, radius: number, steps = 32): Xyz[] {
  const [u, v] = basis(normal);
  return Array.from({ length: steps }, (_, step) => {
    const angle = (2 * Math.PI * step) / steps;
    return along(along(center, u, radius * Math.cos(angle)), v, radius * Math.sin(angle));
  });
}

type Xy = [number, number];

export function convexHull(points: Xy[]): Xy[] {
  const half = (sorted: Xy[]) => {
    const chain: Xy[] = [];
    for (const [x, y] of sorted) {
      for (let a, b; (a = chain.at(-2)) && (b = chain.at(-1)); chain.pop()) {
        if ((b[0] - a[0]) * (y - a[1]) > (b[1] - a[1]) * (x - a[0])) break;
      }
      chain.push([x, y]);
    }
    return chain.slice(0, -1);
  };
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.toReversed())];
}
