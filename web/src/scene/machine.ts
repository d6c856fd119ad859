// The cell as a 3D scene: what stands still, what moves, and the hits.

import type { Hit, Xyz } from "../api/record";
import type { CarriageLayout, Layout, ZoneLayout } from "../api/layout";
import { roundUp } from "../state/format";
import { isTable, positionAt, type Lane } from "../timeline/lanes";
import { bounds, boxEdges, cloud, corners, loop, ring, type Cloud, type Scene, type Shape } from "./shapes";
import { along, basis, dot, minus, norm, turned, unit, type Turn } from "./vector";

const CARRIAGE_COLORS = 4;
const BARE_TABLE_RADIUS = 150;
const TABLE_THICKNESS = 24;
/** The room given to a cell that states no limits. */
const LEAST_ROOM = 200;

/** Each carriage's tip, and each table's angle, by name. */
export type Pose = Record<string, Xyz | number | undefined>;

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
  } as const;
  return { carriage: carriages.map((name) => ({ name, ...probe })), table: [], zone: [] };
}

export function carriageColor(layout: Layout, name: string): string {
  const index = layout.carriage.findIndex((carriage) => carriage.name.toUpperCase() === name.toUpperCase());
  return index < 0 ? "muted" : `carriage-${index % CARRIAGE_COLORS}`;
}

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

function floor(min: Xyz, max: Xyz): Shape {
  const step = roundUp(Math.max(max[0] - min[0], max[1] - min[1]) / 24);
  const [left, front] = [Math.floor(min[0] / step) * step, Math.floor(min[1] / step) * step];
  const [right, rear] = [Math.ceil(max[0] / step) * step, Math.ceil(max[1] / step) * step];
  const lines: Xyz[] = [];
  for (let x = left; x <= right; x += step) lines.push([x, front, min[2]], [x, rear, min[2]]);
  for (let y = front; y <= rear; y += step) lines.push([left, y, min[2]], [right, y, min[2]]);
  return cloud("lines", lines, "floor", 1);
}

/** What never changes during a job. */
export interface Stage {
  layout: Layout;
  shapes: Shape[];
  zones: { zone: ZoneLayout; outline: Shape & Cloud; top: Xyz }[];
  min: Xyz;
  max: Xyz;
}

/** `visited` are places that the picture must hold, for a cell without limits. */
export function stageOf(layout: Layout, visited: Xyz[]): Stage {
  const travels = layout.carriage.flatMap(({ name, min, max }) => (min && max ? [{ name, min, max }] : []));
  const outlines = layout.zone.map(zoneOutline);
  const limits = travels.flatMap(({ min, max }) => [min, max]);
  const isLimited = travels.length === layout.carriage.length;
  const [low, high] = bounds([...limits, ...outlines.flat()].concat(isLimited ? [] : visited));
  const room = isLimited ? 0 : LEAST_ROOM / 2;
  const [min, max] = [along(low, [1, 1, 0], -room), along(high, [1, 1, 1], room)];
  const boxes = travels.map((box) =>
    cloud("lines", boxEdges(box.min, box.max), `${carriageColor(layout, box.name)}-faint`, 1),
  );
  const zones = layout.zone.map((zone, index) => ({
    zone,
    outline: cloud("lines", outlines[index]!, "signal", 1.25),
    top: bounds(outlines[index]!)[1],
  }));
  return { layout, shapes: [floor(min, max), ...boxes], zones, min, max };
}

/** The ram is cut off a little outside the cell, where its full length would only shrink the picture. */
function carriageShapes(carriage: CarriageLayout, tip: Xyz, color: string, { min, max }: Stage) {
  const ram = unit(carriage.ram);
  const size = norm(minus(max, min));
  const toEdge = Math.max(...corners(min, max).map((corner) => dot(minus(tip, corner), ram)));
  const radius = Math.max(carriage.ram_radius, size / 400);
  const back = (distance: number) => along(tip, ram, -distance);
  const [nose, neck] = [carriage.stylus_length, carriage.stylus_length + radius];
  const end = Math.max(neck + radius, Math.min(nose + carriage.ram_length, toEdge + size / 14));
  const shapes: Shape[] = [
    cloud("lines", [tip, [tip[0], tip[1], min[2]]], `${color}-faint`, 1),
    { kind: "rod", from: tip, to: back(neck), radius: size / 900, color: "outline" },
    { kind: "ball", at: tip, radius: size / 400, color: "bad" },
    { kind: "ball", at: back(neck), radius, color: "steel" },
    { kind: "rod", from: back(neck), to: back(end), radius, color },
  ];
  return { shapes, label: { at: back((neck + end) / 2), text: carriage.name, color } };
}

function tableShapes({ layout }: Stage, pose: Pose): Shape[] {
  return layout.table.flatMap((table, index): Shape[] => {
    if (!table.center) return [];
    const turns = turnsOf({ ...layout, table: layout.table.slice(0, index + 1) }, pose);
    const [axis, radius] = [unit(table.axis ?? [0, 0, 1]), table.load_radius || BARE_TABLE_RADIUS];
    const [face, foot] = [1, TABLE_THICKNESS].map((depth) => turns.reduce(turned, along(table.center!, axis, -depth)));
    const pointer = [table.center, along(table.center, basis(axis)[0], radius)];
    return [
      { kind: "rod", from: foot!, to: face!, radius, color: "steel" },
      { ...cloud("lines", pointer, "span-rotate", 2.5), turns },
    ];
  });
}

interface Moment {
  pose: Pose;
  /** What rides the tables with the part. */
  onPart: (Shape & Cloud)[];
  /** The zones that are switched on; all by default. */
  activeZones?: string[] | undefined;
}

export function machineScene(stage: Stage, { pose, onPart, activeZones }: Moment): Scene {
  const { layout, min, max } = stage;
  const turns = turnsOf(layout, pose);
  const carriages = layout.carriage.flatMap((carriage) => {
    const tip = pose[carriage.name.toUpperCase()] ?? carriage.home;
    return typeof tip === "object" && tip
      ? [carriageShapes(carriage, tip, carriageColor(layout, carriage.name), stage)]
      : [];
  });
  const zones = stage.zones.map(({ zone, outline, top }) => {
    const isOn = activeZones?.some((name) => name.toUpperCase() === zone.name.toUpperCase()) ?? true;
    const color = isOn ? outline.color : "outline";
    const shapes: Shape[] = [{ ...outline, color, turns: zone.table ? turns : [] }];
    if (isOn && zone.min && zone.max && !zone.table)
      shapes.push({ kind: "glass", min: zone.min, max: zone.max, color });
    const at = zone.table ? turns.reduce(turned, top) : top;
    return { shapes, label: { at, text: isOn ? zone.name : `${zone.name} (off)`, color: isOn ? "warn" : "muted" } };
  });
  return {
    shapes: [
      ...stage.shapes,
      ...tableShapes(stage, pose),
      ...zones.flatMap((zone) => zone.shapes),
      ...onPart.map((shape) => ({ ...shape, turns })),
      ...carriages.flatMap((carriage) => carriage.shapes),
    ],
    labels: [...carriages, ...zones].map((body) => body.label),
    extent: corners(min, max),
  };
}
