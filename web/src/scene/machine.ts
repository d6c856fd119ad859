// The cell at one moment, as a 3D scene.

import type { CarriageLayout } from "../api/layout";
import type { Xyz } from "../api/record";
import { turnsOf, type Pose } from "./pose";
import { around, bounds, boundsOfCloud, boxEdges, cloud, corners, type Cloud, type Scene, type Shape } from "./shapes";
import { carriageColor, type Stage } from "./stage";
import { along, basis, dot, minus, norm, turned, unit } from "./vector";

// Millimetres, for what the cell file does not say.
const BARE_TABLE_RADIUS = 150;
const TABLE_THICKNESS = 24;
const CLOSE_UP_ROOM = 20;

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

/** The ram is drawn as far as its support, which stands just outside its travel. */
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
    closeUp: around(
      onPart.flatMap((shape) => boundsOfCloud(shape.points)),
      CLOSE_UP_ROOM,
    ),
  };
}
