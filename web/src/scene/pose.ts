// Where the devices are at one moment, and where that puts the part and its hits.

import type { Layout } from "../api/layout";
import type { Xyz } from "../api/record";
import type { Track } from "../results/hits";
import { positionAt, type Lane } from "../timeline/lanes";
import { cloud, pointOf, type Cloud, type Shape } from "./shapes";
import { carriageColor } from "./stage";
import { affine, turned, unit, type Turn } from "./vector";

/** Each carriage's tip, and each table's angle, by name. */
export type Pose = Record<string, Xyz | number | undefined>;

/** The turns that carry the part from where it is with every table at zero: the last table of a cascade first. */
export function turnsOf(layout: Layout, pose: Pose): Turn[] {
  return layout.table.toReversed().flatMap(({ name, center, axis }) => {
    const degrees = pose[name.toUpperCase()];
    return center && typeof degrees === "number" ? [{ center, axis: unit(axis ?? [0, 0, 1]), degrees }] : [];
  });
}

/** Those of one table, and of the tables that it stands on. */
export function turnsOfTable(layout: Layout, pose: Pose, name: string | null): Turn[] {
  const table = layout.table.find((own) => own.name.toUpperCase() === name?.toUpperCase());
  if (!table) return [];
  const others = layout.table.filter((own) => own !== table);
  return [
    ...turnsOf({ ...layout, table: [table] }, pose),
    ...turnsOfTable({ ...layout, table: others }, pose, table.base),
  ];
}

export function poseAt(lanes: Lane[], time: number): Pose {
  return Object.fromEntries(lanes.map((lane) => [lane.device.toUpperCase(), positionAt(lane, time)]));
}

/** Takes each hit back through the turn that a table had made at its time. */
function unturned({ centers, times }: Track, lane: Lane, { center, axis }: Omit<Turn, "degrees">): Float32Array {
  const points = new Float32Array(centers.length);
  let [degrees, map] = [0, affine((point) => point)];
  for (let index = 0; index < times.length; index++) {
    const now = times[index] === times[index - 1] ? degrees : (positionAt(lane, times[index]!) as number);
    if (now !== degrees) [degrees, map] = [now, affine((point) => turned(point, { center, axis, degrees: -now }))];
    points.set(map(pointOf(centers, index)), 3 * index);
  }
  return points;
}

/** A carriage's hits, where they lie with every table at zero. */
export function trailOf(layout: Layout, track: Track, lanes: Lane[]): Shape & Cloud {
  const points = layout.table.reduce((centers, { name, center, axis }) => {
    const lane = lanes.find(({ device }) => device.toUpperCase() === name.toUpperCase());
    return center && lane ? unturned({ ...track, centers }, lane, { center, axis: unit(axis ?? [0, 0, 1]) }) : centers;
  }, track.centers);
  return cloud("dots", points, carriageColor(layout, track.carriage), track.times.length > 2500 ? 2 : 4.5);
}
