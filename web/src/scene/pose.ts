// Where the devices are at one moment, and where that puts the part and its hits.

import type { Layout } from "../api/layout";
import type { Hit, Xyz } from "../api/record";
import { isTable, positionAt, type Lane } from "../timeline/lanes";
import { cloud, type Cloud, type Shape } from "./shapes";
import { carriageColor } from "./stage";
import { turned, unit, type Turn } from "./vector";

/** Each carriage's tip, and each table's angle, by name. */
export type Pose = Record<string, Xyz | number | undefined>;

/** The turns that carry the part from where it is with every table at zero: the last table of a cascade first. */
export function turnsOf(layout: Layout, pose: Pose): Turn[] {
  return layout.table.toReversed().flatMap(({ name, center, axis }) => {
    const degrees = pose[name.toUpperCase()];
    return center && typeof degrees === "number" ? [{ center, axis: unit(axis ?? [0, 0, 1]), degrees }] : [];
  });
}

export function poseAt(lanes: Lane[], time: number): Pose {
  return Object.fromEntries(lanes.map((lane) => [lane.device.toUpperCase(), positionAt(lane, time)]));
}

/** One carriage's hits in the order of time, where they lie with every table at zero. */
export interface Trail {
  dots: Shape & Cloud;
  times: number[];
}

export function trailsOf(layout: Layout, hits: Hit[], lanes: Lane[]): Trail[] {
  const tables = lanes.filter(isTable);
  const onPart = ({ center, time }: Hit) =>
    turnsOf(layout, poseAt(tables, time)).reduceRight(
      (at, turn) => turned(at, { ...turn, degrees: -turn.degrees }),
      center,
    );
  return Array.from(
    Map.groupBy(hits, (hit) => hit.carriage),
    ([carriage, own]) => {
      own.sort((a, b) => a.time - b.time);
      const dots = cloud("dots", own.map(onPart), carriageColor(layout, carriage), hits.length > 5000 ? 2 : 4.5);
      return { dots, times: own.map((hit) => hit.time) };
    },
  );
}
