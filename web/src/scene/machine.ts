// The cell at one moment, as a 3D scene.

import type { BodyPart, CarriageBody, CarriageLayout } from "../api/layout";
import type { Xyz } from "../api/record";
import { bareParts, partShapes } from "./body";
import type { ShownModel } from "./model";
import { turnsOf, turnsOfTable, type Pose } from "./pose";
import { around, boundsOfCloud, boxEdges, cloud, type Cloud, type Scene, type Shape } from "./shapes";
import { carriageColor, type Stage } from "./stage";
import { along, basis, turned, unit } from "./vector";

// Millimetres, for what the cell file does not say.
const BARE_TABLE_RADIUS = 150;
const TABLE_THICKNESS = 24;
const CLOSE_UP_ROOM = 20;

/** A carriage's name stands so many radii up its ram. */
const LABEL_PLACE = 5;

function carriageShapes(carriage: CarriageLayout, parts: BodyPart[], tip: Xyz, color: string, { min }: Stage) {
  const rack = carriage.rack ? [cloud("lines", boxEdges(carriage.rack.min, carriage.rack.max), color, 1)] : [];
  const shapes: Shape[] = [
    cloud("lines", [tip, [tip[0], tip[1], min[2]]], `${color}-faint`, 1),
    cloud("dots", [tip], "bad", 6),
    ...parts.flatMap((part) => partShapes(part, tip, color, min[2])),
    ...rack,
  ];
  const ram = parts.find((part) => part.kind === "ram");
  const at = ram ? along(along(tip, ram.from, 1), unit(carriage.ram), -LABEL_PLACE * ram.radius) : tip;
  return { shapes, label: { at, text: carriage.name, color } };
}

function tableShapes({ layout }: Stage, pose: Pose): Shape[] {
  return layout.table.flatMap((table): Shape[] => {
    if (!table.center) return [];
    const turns = turnsOfTable(layout, pose, table.name);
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
  /** The bodies that the carriages have had until now, of which each one's last counts. */
  bodies?: CarriageBody[] | undefined;
  model?: ShownModel | undefined;
}

export function machineScene(stage: Stage, { pose, onPart, activeZones, bodies, model }: Moment): Scene {
  const { layout } = stage;
  const turns = turnsOf(layout, pose);
  const carriages = layout.carriage.flatMap((carriage) => {
    const tip = pose[carriage.name.toUpperCase()] ?? carriage.home;
    const body = bodies?.findLast((own) => own.carriage === carriage.name.toUpperCase());
    return typeof tip === "object" && tip
      ? [carriageShapes(carriage, body?.parts ?? bareParts(carriage), tip, carriageColor(layout, carriage.name), stage)]
      : [];
  });
  const zones = stage.zones.map(({ zone, outline, foot }) => {
    const isOn = activeZones?.some((name) => name.toUpperCase() === zone.name.toUpperCase()) ?? true;
    const color = isOn ? outline.color : "outline";
    const own = turnsOfTable(layout, pose, zone.table);
    const shapes: Shape[] = [{ ...outline, color, turns: own }];
    if (isOn && zone.min && zone.max && !zone.table)
      shapes.push({ kind: "glass", min: zone.min, max: zone.max, color });
    const at = own.reduce(turned, foot);
    return {
      shapes,
      label: { at, below: true, text: isOn ? zone.name : `${zone.name} (off)`, color: isOn ? "warn" : "muted" },
    };
  });
  const solids = (model?.bodies ?? []).map(({ corners, table }) => ({
    ...cloud("faces", corners, "model", 0),
    turns: turnsOfTable(layout, pose, table),
  }));
  const onBed = [...solids, ...onPart].flatMap((shape) => boundsOfCloud(shape.points));
  return {
    shapes: [
      ...stage.shapes,
      ...tableShapes(stage, pose),
      ...solids,
      ...zones.flatMap((zone) => zone.shapes),
      ...onPart.map((shape) => ({ ...shape, turns })),
      ...carriages.flatMap((carriage) => carriage.shapes),
    ],
    labels: [...carriages, ...zones].map((body) => body.label),
    extent: stage.extent,
    closeUp: around(onBed, CLOSE_UP_ROOM),
    caption: model?.caption,
  };
}
