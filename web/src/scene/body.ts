// A carriage's body, part for part as the guard checks it.

import type { BodyPart, CarriageLayout } from "../api/layout";
import type { Xyz } from "../api/record";
import { boxEdges, cloud, type Shape } from "./shapes";
import { along, minus, norm, unit } from "./vector";

const TIP: Xyz = [0, 0, 0];
const ALL_AXES = [true, true, true] as const;

/** The body that a carriage has until it selects a sensor, and in a job that recorded none. */
export function bareParts(carriage: CarriageLayout): BodyPart[] {
  const back = (distance: number) => along(TIP, unit(carriage.ram), -distance);
  const front = carriage.stylus_length + carriage.ram_radius;
  const part = (kind: BodyPart["kind"], from: Xyz, to: Xyz, radius: number): BodyPart => ({
    kind,
    from,
    to,
    radius,
    follows: ALL_AXES,
  });
  const solids = carriage.solid.map(({ follows, min, max }): BodyPart => {
    const has = (axis: string) => follows.toUpperCase().includes(axis);
    return { ...part("solid", min, max, 0), follows: [has("X"), has("Y"), has("Z")] };
  });
  return [
    part("stylus", TIP, back(carriage.stylus_length), 1),
    part("ram", back(front), back(front + carriage.ram_length), carriage.ram_radius),
    ...solids,
    ...(carriage.rail ? [part("rail", TIP, unit(carriage.along), carriage.width / 2)] : []),
  ];
}

function capsule(from: Xyz, to: Xyz, radius: number, color: string): Shape[] {
  const rod: Shape[] = norm(minus(to, from)) > 0 ? [{ kind: "rod", from, to, radius, color }] : [];
  return [{ kind: "ball", at: from, radius, color }, ...rod, { kind: "ball", at: to, radius, color }];
}

/** A rail's stretch is drawn on the `floor`, under its carriage's ram. */
export function partShapes(part: BodyPart, tip: Xyz, color: string, floor: number): Shape[] {
  const [followsX, followsY, followsZ] = part.follows;
  const shift: Xyz = [followsX ? tip[0] : 0, followsY ? tip[1] : 0, followsZ ? tip[2] : 0];
  const [from, to] = [along(part.from, shift, 1), along(part.to, shift, 1)];
  switch (part.kind) {
    case "stylus":
      // At the scale of a cell it would be thinner than a pixel.
      return [cloud("lines", [from, to], "outline", 2.5)];
    case "probe":
      return capsule(from, to, part.radius, "steel");
    case "ram":
      return capsule(from, to, part.radius, color);
    case "solid":
      return [{ kind: "glass", min: from, max: to, color }, cloud("lines", boxEdges(from, to), `${color}-faint`, 1)];
    case "rail": {
      const ends = [-1, 1].map((side) => along([from[0], from[1], floor], minus(to, from), side * part.radius));
      return [cloud("lines", ends, color, 4)];
    }
  }
}
