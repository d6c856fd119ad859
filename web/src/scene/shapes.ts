// What a 3D view shows, apart from how it is drawn: with WebGL, or on a plain canvas without it.

import type { Xyz } from "../api/record";
import { along, basis, type Turn } from "./vector";

/** `color` names a custom property of the stylesheet. */
export type Shape = { color: string } & (
  | { kind: "rod"; from: Xyz; to: Xyz; radius: number }
  | { kind: "ball"; at: Xyz; radius: number }
  | { kind: "block" | "glass"; min: Xyz; max: Xyz }
  | Cloud
);

/** Many points or line segments. The same `points` array is sent to the graphics card only once. */
export interface Cloud {
  kind: "dots" | "lines";
  /** x, y, z of each dot, or of both ends of each line. */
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
}

export function cloud(kind: Cloud["kind"], points: Xyz[], color: string, weight: number): Shape & Cloud {
  const packed = new Float32Array(points.length * 3);
  points.forEach((point, index) => packed.set(point, index * 3));
  return { kind, points: packed, color, weight };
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

const cloudBounds = new WeakMap<Float32Array, Xyz[]>();

/** Two opposite corners of the box around a cloud, worked out once; none for an empty one. */
export function boundsOfCloud({ points }: Cloud): Xyz[] {
  if (points.length > 0 && !cloudBounds.has(points)) {
    cloudBounds.set(points, bounds(Array.from({ length: points.length / 3 }, (_, index) => pointOf(points, index))));
  }
  return cloudBounds.get(points) ?? [];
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
