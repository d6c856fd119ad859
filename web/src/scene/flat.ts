// Draws shapes on a plain canvas, one over the other, where there is no WebGL.

import type { Xyz } from "../api/record";
import { distinctDots, project, projectCloud, type Camera } from "./camera";
import { paintFaces } from "./flatFaces";
import { convexHull, corners, GLASS_OPACITY, isDense, ring, type Cloud, type Shape } from "./shapes";
import { minus, unit } from "./vector";

type Context = OffscreenCanvasRenderingContext2D;

/** Short paths spare the canvas from resolving every overlap among thousands of lines. */
const SEGMENTS_PER_PATH = 256;

export function paintFlat(shapes: Shape[], camera: Camera, pixelRatio: number): ImageBitmap {
  const canvas = new OffscreenCanvas(camera.width * pixelRatio, camera.height * pixelRatio);
  const context = canvas.getContext("2d")!;
  context.scale(pixelRatio, pixelRatio);
  const silhouette = (points: Xyz[]) => {
    for (const [x, y] of convexHull(points.map((point) => project(camera, point)))) context.lineTo(x, y);
    context.fill();
  };
  const faces = shapes.filter((shape): shape is Shape & Cloud => shape.kind === "faces");
  for (const shape of shapes) {
    context.fillStyle = context.strokeStyle = shape.color;
    context.globalAlpha = shape.kind === "glass" ? GLASS_OPACITY : 1;
    context.beginPath();
    if (shape.kind === "rod") {
      const axis = unit(minus(shape.to, shape.from));
      silhouette([shape.from, shape.to].flatMap((end) => ring(end, axis, shape.radius)));
    } else if (shape.kind === "ball") {
      silhouette(ring(shape.at, camera.back, shape.radius));
    } else if (!("points" in shape)) {
      silhouette(corners(shape.min, shape.max));
    } else if (shape.kind === "faces") {
      // They hide each other, and so are all painted at once.
      if (shape === faces[0]) paintFaces(context, faces, camera);
    } else if (shape.kind === "dots") {
      paintDots(context, shape, camera);
    } else {
      context.lineWidth = isDense(shape) ? 1 / pixelRatio : shape.weight;
      paintLines(context, projectCloud(camera, shape));
    }
  }
  return canvas.transferToImageBitmap();
}

function paintDots(context: Context, dots: Cloud, camera: Camera): void {
  const [places, size] = [projectCloud(camera, dots), dots.weight];
  for (const index of distinctDots(places, size, camera)) {
    context.fillRect(places[2 * index]! - size / 2, places[2 * index + 1]! - size / 2, size, size);
  }
}

function paintLines(context: Context, ends: Float32Array): void {
  for (let first = 0; first < ends.length; first += 4 * SEGMENTS_PER_PATH) {
    context.beginPath();
    for (let at = first; at < Math.min(ends.length, first + 4 * SEGMENTS_PER_PATH); at += 4) {
      context.moveTo(ends[at]!, ends[at + 1]!);
      context.lineTo(ends[at + 2]!, ends[at + 3]!);
    }
    context.stroke();
  }
}
