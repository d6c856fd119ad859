// What stands still in a picture of the cell: the bed, the carriages' travel and the zones.

import type { Layout, ZoneLayout } from "../api/layout";
import type { Xyz } from "../api/record";
import { roundUp } from "../charts/steps";
import { bounds, boxEdges, cloud, corners, loop, ring, type Cloud, type Shape } from "./shapes";
import { along, unit } from "./vector";

const CARRIAGE_COLORS = 4;
/** Millimetres around what a cell without limits has visited. */
const ROOM = 100;

/** A server without a cell file has no bodies, so each carriage is drawn as a thin upright probe. */
export function bareLayout(carriages: string[]): Layout {
  const probe = {
    min: null,
    max: null,
    home: null,
    ram: [0, 0, -1],
    ram_radius: 4,
    ram_length: 80,
    stylus_length: 30,
    rail: null,
    width: 0,
    along: [1, 0, 0],
    rack: null,
  } as const;
  return { carriage: carriages.map((name) => ({ name, ...probe, solid: [] })), table: [], zone: [] };
}

export function carriageColor(layout: Layout, name: string): string {
  const index = layout.carriage.findIndex((carriage) => carriage.name.toUpperCase() === name.toUpperCase());
  return index < 0 ? "muted" : `carriage-${index % CARRIAGE_COLORS}`;
}

function zoneOutline({ min, max, center, axis, radius, height, contour, bottom }: ZoneLayout): Xyz[] {
  if (min && max) return boxEdges(min, max);
  const up = unit(axis ?? [0, 0, 1]);
  const base = center ? ring(center, up, radius ?? 0) : (contour ?? []).map(([x, y]): Xyz => [x, y, bottom ?? 0]);
  const top = base.map((point) => along(point, up, height ?? 0));
  return [
    ...loop(base),
    ...loop(top),
    ...base.flatMap((point, index) => (center && index % 4 ? [] : [point, top[index]!])),
  ];
}

/** A plate with a grid under the cell, to give the picture a ground. */
function bed(min: Xyz, max: Xyz): Shape[] {
  const size = Math.max(max[0] - min[0], max[1] - min[1]);
  const step = roundUp(size / 24);
  const lines: Xyz[] = [];
  for (let x = Math.ceil(min[0] / step) * step; x <= max[0]; x += step)
    lines.push([x, min[1], min[2]], [x, max[1], min[2]]);
  for (let y = Math.ceil(min[1] / step) * step; y <= max[1]; y += step)
    lines.push([min[0], y, min[2]], [max[0], y, min[2]]);
  return [
    {
      kind: "block",
      min: along(min, [0, 0, -1], size / 60),
      max: [max[0], max[1], min[2] - size / 1000],
      color: "bed",
    },
    cloud("lines", lines, "grid", 1),
  ];
}

/** What never changes during a job. */
export interface Stage {
  layout: Layout;
  shapes: Shape[];
  zones: { zone: ZoneLayout; outline: Shape & Cloud; foot: Xyz }[];
  min: Xyz;
  max: Xyz;
  /** The cell with its rams drawn back. */
  extent: Xyz[];
}

/** `visited` are places that the picture must hold, for a cell without limits. */
export function stageOf(layout: Layout, visited: Xyz[]): Stage {
  const travels = layout.carriage.flatMap(({ name, min, max }) => (min && max ? [{ name, min, max }] : []));
  const outlines = layout.zone.map(zoneOutline);
  const limits = travels.flatMap(({ min, max }) => [min, max]);
  const isLimited = travels.length === layout.carriage.length;
  const [low, high] = bounds([...limits, ...outlines.flat()].concat(isLimited ? [] : visited));
  const room = isLimited ? 0 : ROOM;
  const [min, max] = [along(low, [1, 1, 0], -room), along(high, [1, 1, 1], room)];
  const drawnBack = layout.carriage.flatMap(({ ram, ram_radius, stylus_length, ...travel }) =>
    (travel.min && travel.max ? corners(travel.min, travel.max) : []).map((corner) =>
      along(corner, unit(ram), -stylus_length - 6 * ram_radius),
    ),
  );
  const extent = [...corners(min, max), ...drawnBack];
  const [near, far] = bounds(extent);
  const footprints = travels.map(({ name, min: from, max: to }) =>
    cloud(
      "lines",
      boxEdges([from[0], from[1], min[2]], [to[0], to[1], min[2]]),
      `${carriageColor(layout, name)}-faint`,
      2,
    ),
  );
  const zones = layout.zone.map((zone, index) => ({
    zone,
    outline: cloud("lines", outlines[index]!, "signal", 1.25),
    foot: bounds(outlines[index]!)[0],
  }));
  return { layout, shapes: [...bed([near[0], near[1], min[2]], far), ...footprints], zones, min, max, extent };
}
