// The devices and zones of a cell.

import type { Xyz } from "./record";

export interface CarriageLayout {
  name: string;
  min: Xyz | null;
  max: Xyz | null;
  home: Xyz | null;
  ram: Xyz;
  ram_radius: number;
  ram_length: number;
  stylus_length: number;
  rail: string | null;
  width: number;
  along: Xyz;
  rack: { min: Xyz; max: Xyz } | null;
  solid: { follows: string; min: Xyz; max: Xyz }[];
}

/** One rigid part of a carriage. Its ends count from the tip along the axes that it follows. */
export interface BodyPart {
  kind: "stylus" | "probe" | "ram" | "solid" | "rail";
  from: Xyz;
  to: Xyz;
  radius: number;
  follows: readonly [boolean, boolean, boolean];
}

/** A carriage as the guard checks it, from `time` on. */
export interface CarriageBody {
  carriage: string;
  time: number;
  parts: BodyPart[];
}

/** A box, a cylinder or an extruded contour. */
export interface ZoneLayout {
  name: string;
  min: Xyz | null;
  max: Xyz | null;
  center: Xyz | null;
  axis: Xyz | null;
  radius: number | null;
  height: number | null;
  contour: [number, number][] | null;
  bottom: number | null;
  table: string | null;
}

/** A cell file, under its own keys. */
export interface Layout {
  carriage: CarriageLayout[];
  table: { name: string; center: Xyz | null; axis: Xyz | null; base: string | null; load_radius: number }[];
  zone: ZoneLayout[];
}
