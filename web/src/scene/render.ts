// Has shapes drawn by the painter's worker.

import { color } from "../ui/canvas";
import type { Order, Painter } from "../worker/painter";
import { remote } from "../worker/remote";
import type { Camera } from "./camera";
import type { Shape } from "./shapes";

/** The numbers of the clouds that the worker holds: those of the last picture. */
let held = new Map<Float32Array, number>();
let lastNumber = 0;

const call = remote<Painter>(() => {
  const worker = new Worker(new URL("../worker/painter.ts", import.meta.url), { type: "module" });
  worker.addEventListener("error", () => held.clear());
  return worker;
});

export function render(shapes: Shape[], camera: Camera) {
  const order: Order = { shapes: [], added: new Map(), camera, pixelRatio: devicePixelRatio };
  const wanted = new Map<Float32Array, number>();
  for (const shape of shapes) {
    if (!("points" in shape)) {
      order.shapes.push({ ...shape, color: color(shape.color) });
    } else if (shape.points.length > 0) {
      const { points, ...rest } = shape;
      const cloud = wanted.get(points) ?? held.get(points) ?? ++lastNumber;
      wanted.set(points, cloud);
      if (!held.has(points)) order.added.set(cloud, points);
      order.shapes.push({ ...rest, cloud, color: color(shape.color) });
    }
  }
  held = wanted;
  return call("paint", order);
}
