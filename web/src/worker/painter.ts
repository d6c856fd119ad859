// The worker that draws every 3D view. It keeps one WebGL context for them all, so shaders are compiled once, and a slow
// graphics driver never holds up the page.

import type { Camera } from "../scene/camera";
import { paintFlat } from "../scene/flat";
import type { Shape } from "../scene/shapes";
import { handOver, offer } from "./remote";

export interface Order {
  /** With CSS colours. A cloud has a number in place of its points. */
  shapes: (Shape | (Omit<Extract<Shape, { points: unknown }>, "points"> & { cloud: number }))[];
  /** The points of the clouds that the last order did not have. */
  added: Map<number, Float32Array>;
  camera: Camera;
  pixelRatio: number;
}

/** Loads three.js only where there is WebGL. */
async function startWebGl() {
  const context = new OffscreenCanvas(1, 1).getContext("webgl2", { antialias: true });
  return context && new (await import("../scene/webgl")).WebGlPainter(context);
}

const webGl = startWebGl().catch(() => null);
let clouds = new Map<number, Float32Array>();

const painter = {
  async paint({ added, camera, pixelRatio, ...order }: Order) {
    const known = new Map([...clouds, ...added]);
    clouds = new Map();
    const shapes = order.shapes.map((shape): Shape => {
      if (!("cloud" in shape)) return shape;
      const points = known.get(shape.cloud)!;
      clouds.set(shape.cloud, points);
      return { ...shape, points };
    });
    const shaded = (await webGl)?.paint(shapes, camera, pixelRatio);
    const image = shaded ?? paintFlat(shapes, camera, pixelRatio);
    return handOver({ image, renderer: shaded ? ("webgl" as const) : ("2d" as const) }, [image]);
  },
};

export type Painter = typeof painter;
offer(painter);
