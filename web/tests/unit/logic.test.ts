import { expect, test } from "vitest";
import type { Characteristic, Feature, Geometry, Span, Xyz } from "../../src/api/record";
import { compare, named, used, worstFirst } from "../../src/results/characteristics";
import { digest, judgedFeature } from "../../src/results/digest";
import { offsetFrom, residuals } from "../../src/results/geometry";
import { continued, tracksOf } from "../../src/results/hits";
import { shaded } from "../../src/results/shading";
import { aim, distinctDots, project, projectCloud, VIEWS } from "../../src/scene/camera";
import { trailOf } from "../../src/scene/pose";
import { boundsOfCloud, cloud, pack, ring } from "../../src/scene/shapes";
import { placed, turned } from "../../src/scene/vector";
import { highlight } from "../../src/source/highlight";
import { positionAt, spanAt, spanOf, timelineOf } from "../../src/timeline/lanes";

const near = (values: readonly number[]) => values.map((value) => expect.closeTo(value, 9));

function feature(type: string, surface: Geometry, points: Xyz[] = []): Feature {
  return { label: "F", type, line: 1, carriages: [], hits: points.length, nominal: surface, actual: surface, points };
}

function characteristic(label: string, values: Partial<Characteristic>): Characteristic {
  const base = { type: "DIAM", features: ["F"], line: 1, nominal: 10, measured: 10, deviation: 0, lower: 9, upper: 11 };
  return { ...base, label, status: "in", ...values };
}

function digestOf(features: Feature[], characteristics: Characteristic[]) {
  const outcome = { state: "completed", verdict: "pass", simulated: true, cycle_time: 1 } as const;
  return digest({ ...outcome, features, characteristics, diagnostics: [] });
}

test("a whisker is the shortest way from the nominal surface", () => {
  const surface: Geometry = { point: [1, 0, 0], direction: [0, 0, 1], diameter: 10, angle: 90 };
  const offset = (type: string, point: Xyz) => offsetFrom(feature(type, surface), surface, point);
  expect(offset("PLANE", [7, 7, -2])).toEqual(near([0, 0, -2]));
  expect(offset("CYLNDR", [1, 4, 30])).toEqual(near([0, -1, 0]));
  expect(offset("SPHERE", [1, 0, 7])).toEqual(near([0, 0, 2]));
  expect(offset("CONE", [6, 0, 3])).toEqual(near([1, 0, -1]));
  expect(offset("GSURF", [6, 0, 3])).toBeUndefined();
});

test("a residual is positive outside a circle and above a plane", () => {
  const surface: Geometry = { point: [0, 0, 0], direction: [0, 1, 0], diameter: 10 };
  const values = (type: string) =>
    residuals(
      feature(type, surface, [
        [6, 2, 0],
        [0, -1, 4],
      ]),
    ).map((hit) => hit.value);
  expect(values("CIRCLE")).toEqual(near([1, -1]));
  expect(values("PLANE")).toEqual(near([2, -1]));
});

test("frames, tables and the camera are right-handed", () => {
  expect(placed([1, 2, 3], { origin: [10, 0, 0], x: [0, 1, 0], z: [0, 0, 1] })).toEqual(near([8, 1, 3]));
  expect(turned([6, 5, 2], { center: [5, 5, 0], axis: [0, 0, 1], degrees: 90 })).toEqual(near([5, 6, 2]));
  const fromAbove = aim(
    VIEWS.Top,
    [
      [-10, -10, 0],
      [10, 10, 0],
    ],
    { width: 100, height: 100 },
  );
  expect(project(fromAbove, [10, 10, 0])).toEqual(near([95, 5]));
});

test("the tolerance used is measured from the middle of the limits, or from a zone's zero", () => {
  expect(used(characteristic("A", { lower: 10, upper: 14, measured: 11 }))).toBe(-0.5);
  expect(used(characteristic("A", { nominal: 0, lower: null, upper: 2, measured: 3 }))).toBe(1.5);
  expect(used(characteristic("A", { upper: null, measured: 8 }))).toBe(-2);
  expect(used(characteristic("A", { measured: null }))).toBeNull();
});

test("what is out ranks before what is undecided, and that before what is nearly out", () => {
  const all = [
    characteristic("FINE", {}),
    characteristic("NEAR", { measured: 9.1 }),
    characteristic("DOUBT", { measured: null, status: "undecided" }),
    characteristic("OUT", { measured: 11.1, status: "out" }),
  ];
  expect(all.sort(worstFirst).map((one) => one.label)).toEqual(["OUT", "DOUBT", "NEAR", "FINE"]);
});

test("repeats in a loop are told apart, and each is paired with its own", () => {
  const looped = [characteristic("A", {}), characteristic("A", { measured: 10.5 })];
  const [all, features] = [named(looped), [feature("POINT", {}), feature("POINT", { point: [1, 2, 3] })]];
  expect(judgedFeature(all[1]!, digestOf(features, looped))).toEqual(features[1]);
  expect(judgedFeature(all[0]!, digestOf(features, looped.slice(0, 1)))).toBeUndefined();
  const pairs = compare(all, named([characteristic("B", {}), characteristic("A", {}), characteristic("A", {})]));
  expect(pairs.map((pair) => [pair.name, pair.difference])).toEqual([
    ["A · F (2)", 0.5],
    ["A · F", 0],
    ["B · F", null],
  ]);
});

test("a device rests between its spans, and before and after them", () => {
  const turn = (start: number, from: number): Span => ({
    device: "T",
    kind: "rotate",
    line: 1,
    start,
    end: start + 2,
    from,
    to: from + 90,
  });
  const [lane] = timelineOf([turn(5, 90), turn(1, 0)]).lanes;
  expect([0, 2, 4, 6, 9].map((time) => positionAt(lane!, time))).toEqual([0, 45, 90, 135, 180]);
  expect(spanAt(lane!, 4)).toBeUndefined();
});

test("highlighting loses no character and knows text from code", () => {
  const line = "  F(B1)=FEAT/CIRCLE,2D,-1.5E2,'a $$ b' $$ note";
  const tokens = highlight(line);
  expect(tokens.map((token) => token.text).join("")).toBe(line);
  const kinds = tokens.filter((token) => token.kind !== "plain").map((token) => token.kind);
  expect(kinds).toEqual(["label", "major", "word", "word", "number", "text", "comment"]);
});

test("a scan that is cut down keeps its peak, in its plot and among its whiskers", () => {
  const points = ring([0, 0, 0], [0, 0, 1], 5, 50_000).with(12_501, [0, 5.25, 0]);
  const scan = feature("CIRCLE", { point: [0, 0, 0], direction: [0, 0, 1], diameter: 10 }, points);
  const results = digestOf([scan], [characteristic("A", {})]);
  const plotted = judgedFeature(results.characteristics[0]!, results)!.points!;
  expect(plotted.length).toBeLessThan(2000);
  expect(plotted).toContainEqual([0, 5.25, 0]);

  const { hits, whiskers } = results.part.groups.find((group) => group.standing === "in")!;
  expect(hits.length).toBe(3 * points.length);
  expect(results.part.hitsPerWhisker).toBe(7);
  expect(Math.max(...whiskers.filter((_, at) => at % 6 === 4))).toBe(0.25);
});

test("a cloud is projected as its points are, and only dots that overlap or are out of sight go undrawn", () => {
  const size = { width: 100, height: 100 };
  const camera = aim(VIEWS["3D"], ring([0, 0, 0], [0, 0, 1], 50), size);
  const turns = [{ center: [5, 5, 0], axis: [0, 0, 1], degrees: 30 } as const];
  const places = projectCloud(camera, { ...cloud("dots", [[9, -7, 4]], "", 2), turns });
  expect([...places]).toEqual(project(camera, turned([9, -7, 4], turns[0]!)).map((at) => expect.closeTo(at, 4)));

  const dots = [
    [10, 10],
    [11, 11],
    [12, 10],
    [-1, 10],
    [101, 10],
    [10, -1],
    [10, 101],
    [99, 99],
  ];
  expect(distinctDots(new Float32Array(dots.flat()), 2, size)).toEqual([0, 2, 7]);
});

test("new hits continue each carriage's track, and replace those that were fetched twice", () => {
  const hit = (carriage: string, time: number) => ({ carriage, time, center: [time, 0, 0] as const });
  const [old, fresh] = [
    [hit("A", 1), hit("B", 2), hit("A", 3)],
    [hit("A", 3), hit("C", 4), hit("A", 5)],
  ];
  expect(continued(tracksOf(old), 2.5, tracksOf(fresh))).toEqual(tracksOf([...old.slice(0, 2), ...fresh]));
});

test("a packed span comes back whole", () => {
  const move: Span = { device: "A", kind: "move", line: 7, start: 0, end: 1, from: [1, 2, 3], to: [4, 5, 6] };
  const wait: Span = { ...move, kind: "wait", file: "holes.dmi", reason: "join", start: 1, end: 3 };
  const { lanes, waits } = timelineOf([wait, move]);
  expect([0, 1].map((index) => spanOf(lanes[0]!, index))).toEqual([move, wait]);
  expect(waits).toEqual([wait]);
});

test("hits are taken back through the turns of a cascade of tables", () => {
  const table = (name: string, axis: Xyz) => ({ name, center: [10, 0, 0] as const, axis, base: null, load_radius: 0 });
  const layout = { carriage: [], zone: [], table: [table("tilt", [1, 0, 0]), table("spin", [0, 0, 1])] };
  const turn = (device: string, start: number): Span => ({
    device,
    kind: "rotate",
    line: 1,
    start,
    end: start + 1,
    from: 0,
    to: 90,
  });
  // One point of the part, touched before any turn, after the upper table's, and after both.
  const centers: Xyz[] = [
    [15, 0, 0],
    [10, 5, 0],
    [10, 0, 5],
  ];
  const [track] = tracksOf(centers.map((center, index) => ({ carriage: "A", center, time: 3 * index })));
  const { points } = trailOf(layout, track!, timelineOf([turn("SPIN", 1), turn("TILT", 4)]).lanes);
  expect([...points]).toEqual(near([15, 0, 0, 15, 0, 0, 15, 0, 0]));
});

test("each side of a thin plate is coloured near its own deviation, and nowhere else", () => {
  const [a, b, c]: [Xyz, Xyz, Xyz] = [
    [0, 0, 0],
    [900, 0, 0],
    [0, 900, 0],
  ];
  const plate = pack([a, c, b, ...[a, b, c].map(([x, y]): Xyz => [x, y, 2])]);
  const spots = new Float32Array([200, 200, 2, 0, 0, 1, 0.5, 200, 200, 0, 0, 0, -1, -0.5]);
  const { bands, limit } = shaded([plate], spots);
  expect([limit, ...bands.map((band) => band.length > 0)]).toEqual([
    0.5,
    true,
    false,
    false,
    false,
    false,
    false,
    true,
  ]);
  for (const [band, z] of [
    [bands[0]!, 0],
    [bands[6]!, 2],
  ] as const) {
    const [min, max] = boundsOfCloud(band) as [Xyz, Xyz];
    expect([min[2], max[2], min[0] > 70 && min[0] < 130, max[0] > 270 && max[0] < 330]).toEqual([z, z, true, true]);
  }
});

test("too much material is positive in a bore as on a face", () => {
  const bore = {
    ...feature("CIRCLE", { point: [0, 0, 0], direction: [0, 0, 1], diameter: 10 }, [[4.75, 0, 0]]),
    inner: true,
  };
  expect([...digestOf([bore], [characteristic("D", {})]).part.spots].map((value) => value + 0)).toEqual([
    5, 0, 0, -1, 0, 0, 0.25,
  ]);
});
