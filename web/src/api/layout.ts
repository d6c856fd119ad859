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
  table: { name: string; center: Xyz | null; axis: Xyz | null; load_radius: number }[];
  zone: ZoneLayout[];
}
