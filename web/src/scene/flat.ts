// Drawing on a plain canvas: the labels of every view, and the shapes too where there is no WebGL.

import type { Xyz } from "../api/record";
import { color } from "../state/preferences";
import { canvasFont } from "../ui/measure";
import { project, type Camera } from "./camera";
import { corners, pointOf, ring, type Cloud, type Label, type Shape } from "./shapes";
import { dot, minus, turned, unit } from "./vector";

type Context = CanvasRenderingContext2D;
type Xy = [number, number];

/** A plain canvas draws no more of one cloud than this, evenly spread, so that turning it stays smooth. */
const MOST_PER_CLOUD = 10_000;
const MOST_LABELS = 60;

export function paintShapes(context: Context, shapes: Shape[], camera: Camera): void {
  const silhouette = (points: Xyz[]) => {
    for (const [x, y] of convexHull(points.map((point) => project(camera, point)))) context.lineTo(x, y);
    context.fill();
  };
  for (const shape of shapes) {
    context.fillStyle = context.strokeStyle = color(shape.color);
    context.globalAlpha = shape.kind === "glass" ? 0.16 : 1;
    context.beginPath();
    if (shape.kind === "rod") {
      const axis = unit(minus(shape.to, shape.from));
      silhouette([shape.from, shape.to].flatMap((end) => ring(end, axis, shape.radius)));
    } else if (shape.kind === "ball") {
      silhouette(ring(shape.at, camera.back, shape.radius));
    } else if ("points" in shape) {
      paintCloud(context, shape, camera);
    } else {
      silhouette(corners(shape.min, shape.max));
    }
  }
  context.globalAlpha = 1;
}

function paintCloud(context: Context, { kind, points, weight, count, turns = [] }: Cloud, camera: Camera): void {
  const at = (index: number) => project(camera, turns.reduce(turned, pointOf(points, index)));
  const total = count ?? points.length / 3;
  const stride = (kind === "lines" ? 2 : 1) * Math.ceil(total / MOST_PER_CLOUD);
  for (let index = 0; index < total; index += stride) {
    const [x, y] = at(index);
    if (kind === "dots") {
      context.fillRect(x - weight / 2, y - weight / 2, weight, weight);
    } else {
      context.moveTo(x, y);
      context.lineTo(...at(index + 1));
    }
  }
  context.lineWidth = weight;
  context.stroke();
}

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

export function paintLabels(context: Context, labels: Label[], camera: Camera): void {
  const taken: { left: number; right: number; y: number }[] = [];
  const paper = color("surface");
  context.font = canvasFont(600);
  for (const label of labels.slice(0, MOST_LABELS)) {
    const [x, anchorY] = project(camera, label.at);
    const width = context.measureText(label.text).width + 12;
    const left = x + 14 + width < camera.width ? x + 14 : x - 14 - width;
    const isFree = (y: number) => !taken.some((t) => left < t.right && t.left < left + width && Math.abs(t.y - y) < 22);
    const y = [-22, 22, -46].map((rise) => anchorY + (label.below ? -rise : rise)).find(isFree);
    if (y === undefined) continue;
    taken.push({ left, right: left + width, y });

    context.strokeStyle = color(label.color);
    context.fillStyle = paper;
    context.lineWidth = 1;
    context.beginPath();
    context.moveTo(x, anchorY);
    context.lineTo(left > x ? left : left + width, y);
    context.roundRect(left, y - 10, width, 20, 4);
    context.fill();
    context.stroke();
    context.fillStyle = context.strokeStyle;
    context.fillText(label.text, left + 6, y + 0.5);
  }
}

/** The machine's axes, in the lower left corner. */
export function paintAxes(context: Context, camera: Camera): void {
  const axes: Record<string, Xyz> = { X: [1, 0, 0], Y: [0, 1, 0], Z: [0, 0, 1] };
  const [x, y] = [34, camera.height - 34];
  context.fillStyle = context.strokeStyle = color("muted");
  context.lineWidth = 1.25;
  context.textAlign = "center";
  context.beginPath();
  for (const [name, axis] of Object.entries(axes)) {
    const [dx, dy] = [dot(axis, camera.right), -dot(axis, camera.up)];
    if (Math.hypot(dx, dy) < 0.2) continue;
    context.moveTo(x, y);
    context.lineTo(x + 18 * dx, y + 18 * dy);
    context.fillText(name, x + 27 * dx, y + 27 * dy);
  }
  context.stroke();
}
