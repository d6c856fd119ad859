// The bodies of a model, put where a job or a nominal run has them.

import type { Placing, Sketch } from "../api/models";
import { pointOf } from "./shapes";
import { affine, placed } from "./vector";

/** In the coordinates of its file. */
export interface LooseBody extends Omit<Sketch, "points" | "triangles"> {
  /** x, y, z of each corner of each triangle. */
  corners: Float32Array;
}

/** In machine coordinates with every table at zero. */
export interface PlacedBody {
  corners: Float32Array;
  table: string | null;
}

export interface ShownModel {
  bodies: PlacedBody[];
  /** What a picture of them leaves out. */
  caption: string | undefined;
}

export function unpacked({ points, triangles, ...rest }: Sketch): LooseBody {
  const corners = new Float32Array(3 * triangles.length);
  for (let at = 0; at < corners.length; at++) corners[at] = points[3 * triangles[Math.floor(at / 3)]! + (at % 3)]!;
  return { ...rest, corners };
}

/** The first of `placings` that names a body counts, and else where a perfect part would have it. */
export function shownModel(loose: LooseBody[], placings: Placing[]): ShownModel {
  const bodies: PlacedBody[] = [];
  const remarks = loose.some((body) => body.simplified) ? ["The model is drawn simplified"] : [];
  for (const body of loose) {
    const placing = placings.find((own) => own.body === body.name) ?? body.placing;
    if (!placing) {
      remarks.push(`${body.name} has no place yet`);
      continue;
    }
    const place = affine((point) => placed(point, placing.frame));
    const corners = new Float32Array(body.corners.length);
    for (let index = 0; 3 * index < corners.length; index++)
      corners.set(place(pointOf(body.corners, index)), 3 * index);
    bodies.push({ corners, table: placing.table });
  }
  return { bodies, caption: remarks.join("\n") || undefined };
}
