// Triangles on a plain canvas: the farthest first, each as bright as it faces the eye.

import type { Xyz } from "../api/record";
import { projectCloud, type Camera } from "./camera";
import { pointOf, type Cloud, type Shape } from "./shapes";
import { affine, cross, dot, minus, turned, unit } from "./vector";

type Context = OffscreenCanvasRenderingContext2D;

const SHADES = 12;
/** The brightness of a triangle that is seen on edge. */
const DARKEST = 0.6;
/** Pixels. Without an outline the background would show between neighbours. */
const SEAM = 0.6;

function shadesOf(context: Context, color: string): string[] {
  // A canvas gives any opaque colour back as #rrggbb.
  context.fillStyle = color;
  const channels = [1, 3, 5].map((at) => parseInt(String(context.fillStyle).slice(at, at + 2), 16));
  return Array.from({ length: SHADES + 1 }, (_, shade) => {
    const brightness = DARKEST + ((1 - DARKEST) * shade) / SHADES;
    return `rgb(${channels.map((channel) => Math.round(channel * brightness)).join()})`;
  });
}

export function paintFaces(context: Context, clouds: (Shape & Cloud)[], camera: Camera): void {
  const faces: { depth: number; style: string; places: Float32Array }[] = [];
  for (const cloud of clouds) {
    const [places, shades] = [projectCloud(camera, cloud), shadesOf(context, cloud.color)];
    const turn = affine((point) => (cloud.turns ?? []).reduce(turned, point));
    for (let first = 0; 3 * first < cloud.points.length; first += 3) {
      const [a, b, c] = [0, 1, 2].map((step) => turn(pointOf(cloud.points, first + step))) as [Xyz, Xyz, Xyz];
      const facing = Math.abs(dot(unit(cross(minus(b, a), minus(c, a))), camera.back));
      faces.push({
        depth: dot(a, camera.back) + dot(b, camera.back) + dot(c, camera.back),
        style: shades[Math.round(facing * SHADES)]!,
        places: places.subarray(2 * first, 2 * first + 6),
      });
    }
  }
  context.lineWidth = SEAM;
  context.lineJoin = "bevel";
  for (const { style, places } of faces.toSorted((a, b) => a.depth - b.depth)) {
    context.fillStyle = context.strokeStyle = style;
    context.beginPath();
    for (const at of [0, 2, 4]) context.lineTo(places[at]!, places[at + 1]!);
    context.closePath();
    context.fill();
    context.stroke();
  }
}
