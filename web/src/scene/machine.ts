// The cell as a 3D scene: what stands still, what moves, and the hits.

import type { Hit, Xyz } from "../api/record";
import type { CarriageLayout, Layout, ZoneLayout } from "../api/layout";
import { roundUp } from "../state/format";
import { isTable, positionAt, type Lane } from "../timeline/lanes";
import {
  bounds,
  boundsOfCloud,
  boxEdges,
  cloud,
  corners,
  loop,
  ring,
  type Cloud,
  type Scene,
  type Shape,
} from "./shapes";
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
  const room = isLimited ? 0 : LEAST_ROOM / 2;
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

/** The column that carries a horizontal ram, or the beam over an upright one. It is only there for the eye. */
function support(at: Xyz, ram: Xyz, radius: number, color: string, { min, max }: Stage): Shape[] {
  const [x, y, z] = at;
  const ends: Xyz[] =
    Math.abs(ram[2]) > 0.7
      ? [
          [x, min[1], z],
          [x, max[1], z],
        ]
      : [
          [x, y, min[2]],
          [x, y, max[2]],
        ];
  const box = (points: Xyz[], half: number) => {
    const [low, high] = bounds(points);
    return { min: along(low, [1, 1, 1], -half), max: along(high, [1, 1, 1], half) };
  };
  const beam = box(ends, 1.3 * radius);
  return [
    { kind: "glass", ...beam, color },
    cloud("lines", boxEdges(beam.min, beam.max), `${color}-faint`, 1),
    { kind: "block", ...box([at], 1.9 * radius), color },
  ];
}

/** The ram is cut off a little outside its travel, where its full length would only shrink the picture. */
function carriageShapes(carriage: CarriageLayout, tip: Xyz, color: string, stage: Stage) {
  const { min, max } = stage;
  const ram = unit(carriage.ram);
  const size = norm(minus(max, min));
  const radius = Math.max(carriage.ram_radius, size / 400);
  const back = (distance: number) => along(tip, ram, -distance);
  const neck = carriage.stylus_length + radius;
  const travel = carriage.min && carriage.max ? corners(carriage.min, carriage.max) : undefined;
  const mount =
    neck +
    3 * radius +
    (travel ? Math.max(...travel.map((corner) => dot(minus(tip, corner), ram))) : carriage.ram_length);
  const shapes: Shape[] = [
    cloud("lines", [tip, [tip[0], tip[1], min[2]]], `${color}-faint`, 1),
    cloud("lines", [tip, back(neck)], "outline", 2.5),
    cloud("dots", [tip], "bad", 6),
    { kind: "ball", at: back(neck), radius, color: "steel" },
    { kind: "rod", from: back(neck), to: back(mount + 3 * radius), radius, color },
    ...(travel ? support(back(mount), ram, radius, color, stage) : []),
  ];
  const [x, y, z] = back(mount);
  const top: Xyz = [x, y, travel ? Math.max(z, max[2]) : z];
  return { shapes, label: { at: top, text: carriage.name, color } };
}

function tableShapes({ layout }: Stage, pose: Pose): Shape[] {
  return layout.table.flatMap((table, index): Shape[] => {
    if (!table.center) return [];
    const turns = turnsOf({ ...layout, table: layout.table.slice(0, index + 1) }, pose);
    const [axis, radius] = [unit(table.axis ?? [0, 0, 1]), table.load_radius || BARE_TABLE_RADIUS];
    const [face, foot] = [1, TABLE_THICKNESS].map((depth) => turns.reduce(turned, along(table.center!, axis, -depth)));
    const pointer = [table.center, along(table.center, basis(axis)[0], radius)];
    return [
      { kind: "rod", from: foot!, to: face!, radius, color: "grid" },
      { ...cloud("lines", pointer, "span-rotate", 2.5), turns },
    ];
  });
}

/** A box with some room around these points, if there are any. */
function around(points: Xyz[]): Xyz[] | undefined {
  const [min, max] = bounds(points);
  const room = Math.max(LEAST_ROOM / 10, norm(minus(max, min)) / 20);
  return points.length > 0 ? corners(along(min, [1, 1, 1], -room), along(max, [1, 1, 1], room)) : undefined;
}

interface Moment {
  pose: Pose;
  /** What rides the tables with the part. */
  onPart: (Shape & Cloud)[];
  /** The zones that are switched on; all by default. */
  activeZones?: string[] | undefined;
}

export function machineScene(stage: Stage, { pose, onPart, activeZones }: Moment): Scene {
  const { layout } = stage;
  const turns = turnsOf(layout, pose);
  const carriages = layout.carriage.flatMap((carriage) => {
    const tip = pose[carriage.name.toUpperCase()] ?? carriage.home;
    return typeof tip === "object" && tip
      ? [carriageShapes(carriage, tip, carriageColor(layout, carriage.name), stage)]
      : [];
  });
  const zones = stage.zones.map(({ zone, outline, foot }) => {
    const isOn = activeZones?.some((name) => name.toUpperCase() === zone.name.toUpperCase()) ?? true;
    const color = isOn ? outline.color : "outline";
    const shapes: Shape[] = [{ ...outline, color, turns: zone.table ? turns : [] }];
    if (isOn && zone.min && zone.max && !zone.table)
      shapes.push({ kind: "glass", min: zone.min, max: zone.max, color });
    const at = zone.table ? turns.reduce(turned, foot) : foot;
    return {
      shapes,
      label: { at, below: true, text: isOn ? zone.name : `${zone.name} (off)`, color: isOn ? "warn" : "muted" },
    };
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
    extent: stage.extent,
    closeUp: around(onPart.flatMap(boundsOfCloud)),
  };
}
