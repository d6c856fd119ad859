// An orthographic camera with Z up, shared by both renderers and the labels.

import type { Xyz } from "../api/record";
import type { Size } from "../ui/size";
import { bounds, type Cloud } from "./shapes";
import { along, between, cross, dot, minus, norm, radians, turned } from "./vector";

/** Where the user has put the camera. Angles are degrees, the pan is in pixels. */
export interface View {
  yaw: number;
  pitch: number;
  zoom: number;
  panX: number;
  panY: number;
}

const from = (yaw: number, pitch: number): View => ({ yaw, pitch, zoom: 1, panX: 0, panY: 0 });

export const VIEWS = { "3D": from(28, 24), Top: from(0, 90), Front: from(0, 0), Side: from(90, 0) };

export function turn(view: View, right: number, down: number): View {
  return { ...view, yaw: view.yaw - right * 0.4, pitch: Math.max(-90, Math.min(90, view.pitch + down * 0.4)) };
}

export function pan(view: View, right: number, down: number): View {
  return { ...view, panX: view.panX + right, panY: view.panY + down };
}

export function zoom(view: View, by: number): View {
  const factor = Math.max(0.2, Math.min(200, view.zoom * by)) / view.zoom;
  return { ...view, zoom: view.zoom * factor, panX: view.panX * factor, panY: view.panY * factor };
}

export interface Camera extends Size {
  target: Xyz;
  right: Xyz;
  up: Xyz;
  /** From the target to the eye. */
  back: Xyz;
  /** Pixels per millimetre. */
  scale: number;
  /** Everything lies within this distance of the target. */
  depth: number;
}

/** The share of the picture that the extent fills at a zoom of 1. */
const FILL = 0.9;

export function aim(view: View, extent: Xyz[], size: Size): Camera {
  const [yaw, pitch] = [radians(view.yaw), radians(view.pitch)];
  const right: Xyz = [Math.cos(yaw), Math.sin(yaw), 0];
  const back: Xyz = [Math.sin(yaw) * Math.cos(pitch), -Math.cos(yaw) * Math.cos(pitch), Math.sin(pitch)];
  const up = cross(back, right);

  const [min, max] = bounds(extent.map((point) => [dot(point, right), dot(point, up), dot(point, back)]));
  const [width, height] = minus(max, min);
  const scale = view.zoom * FILL * Math.min(size.width / Math.max(width, 1), size.height / Math.max(height, 1));
  const [x, y, z] = between(min, max, 0.5);
  const target = along(along(along([0, 0, 0], right, x - view.panX / scale), up, y + view.panY / scale), back, z);
  return { ...size, target, right, up, back, scale, depth: 4 * norm(minus(max, min)) + 5000 };
}

export function project(camera: Camera, point: Xyz): [number, number] {
  const offset = minus(point, camera.target);
  return [
    camera.width / 2 + dot(offset, camera.right) * camera.scale,
    camera.height / 2 - dot(offset, camera.up) * camera.scale,
  ];
}

/** x and y in the picture of each point of a cloud that shows. */
export function projectCloud(camera: Camera, { points, count = points.length / 3, turns = [] }: Cloud): Float32Array {
  // Turning and projecting are affine, so four points give the whole map.
  const image = (point: Xyz) => project(camera, turns.reduce(turned, point));
  const [origin, ...axes] = [image([0, 0, 0]), image([1, 0, 0]), image([0, 1, 0]), image([0, 0, 1])];
  const places = new Float32Array(2 * count);
  for (const side of [0, 1] as const) {
    const [x, y, z] = axes.map((axis) => axis[side] - origin[side]) as [number, number, number];
    for (let index = 0; index < count; index++) {
      places[2 * index + side] =
        origin[side] + x * points[3 * index]! + y * points[3 * index + 1]! + z * points[3 * index + 2]!;
    }
  }
  return places;
}

/**
 * The indices of the dots worth drawing: one for each square of the picture, `size` pixels wide, that has any. The
 * others are out of sight or overlap that one, and zooming in brings them out.
 */
export function distinctDots(places: Float32Array, size: number, { width, height }: Size): number[] {
  const [columns, rows] = [Math.ceil(width / size), Math.ceil(height / size)];
  const taken = new Uint8Array(columns * rows);
  const indices: number[] = [];
  for (let index = 0; 2 * index < places.length; index++) {
    const column = Math.floor(places[2 * index]! / size);
    const row = Math.floor(places[2 * index + 1]! / size);
    if (column < 0 || column >= columns || taken[row * columns + column] !== 0) continue;
    taken[row * columns + column] = 1;
    indices.push(index);
  }
  return indices;
}
