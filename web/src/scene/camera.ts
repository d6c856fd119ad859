// An orthographic camera with Z up, shared by both renderers and the labels.

import type { Xyz } from "../api/record";
import type { Size } from "../ui/measure";
import { bounds } from "./shapes";
import { along, between, cross, dot, minus, norm, radians } from "./vector";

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
