// The measured part as a 3D scene: feature outlines, hits, and whiskers that magnify each deviation.

import type { Feature, Status, Xyz } from "../../api/record";
import { convexHull } from "../../scene/flat";
import { bounds, cloud, corners, loop, ring, type Cloud, type Label, type Scene, type Shape } from "../../scene/shapes";
import { across, along, basis, cross, dot, minus, norm, placed, radians } from "../../scene/vector";
import { extremes, isRound, offsetFrom, thinned } from "./geometry";

/** More whiskers than this would only be fur. Every hit still shows as a dot. */
const MOST_WHISKERS = 12_000;
const MOST_OUTLINES = 1000;
const COLORS = { in: "good", out: "bad", undecided: "warn", untoleranced: "muted" };
const MARKS = { out: "✕", undecided: "?" };

/** Features of one status, in machine coordinates. */
interface Group {
  outlines: Xyz[];
  hits: Xyz[];
  whiskers: { foot: Xyz; deviation: Xyz }[];
}

export interface Part {
  groups: Record<keyof typeof COLORS, Group>;
  labels: Label[];
  extent: Xyz[];
  /** The magnification at which the longest whisker is a small share of the part. */
  magnification: number;
}

function planeOutline(origin: Xyz, normal: Xyz, points: Xyz[]): Xyz[] {
  const [u, v] = basis(normal);
  const hull = convexHull(points.map((point) => [dot(minus(point, origin), u), dot(minus(point, origin), v)]));
  return loop(hull.map(([x, y]) => along(along(origin, u, x), v, y)));
}

/** Line segments that suggest the feature as measured, over the stretch that its hits cover. */
function outline(feature: Feature): Xyz[] {
  const { point, direction = [0, 0, 1], orientation, diameter, angle = 0, length, width } = feature.actual;
  const points = feature.points ?? [];
  if (!point) return [];
  const reach = points.length > 1 ? extremes(points.map((hit) => dot(minus(hit, point), direction))) : [0, length ?? 0];

  if (feature.type === "PLANE") return planeOutline(point, direction, points);
  if (feature.type === "LINE") return reach.map((distance) => along(point, direction, distance));
  if (feature.type === "SPHERE" && diameter) {
    return [direction, ...basis(direction)].flatMap((normal) => loop(ring(point, normal, diameter / 2)));
  }
  if (feature.type === "CYLNDR" || feature.type === "CONE") {
    const radius = (distance: number) =>
      feature.type === "CONE" ? distance * Math.tan(radians(angle / 2)) : (diameter ?? 0) / 2;
    const [near, far] = reach.map((distance) => ring(along(point, direction, distance), direction, radius(distance)));
    return [...loop(near!), ...loop(far!), ...near!.flatMap((at, step) => (step % 8 ? [] : [at, far![step]!]))];
  }
  if (orientation && length && width) {
    const side = cross(direction, orientation);
    const corner = (x: number, y: number) => along(along(point, orientation, (x * length) / 2), side, (y * width) / 2);
    return loop([corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)]);
  }
  return diameter && (isRound(feature) || feature.type === "TORUS") ? loop(ring(point, direction, diameter / 2)) : [];
}

/** From the nominal to the measured: one for each hit where the surface is known, else one for the feature. */
function whiskers(feature: Feature, most: number): [Xyz, Xyz][] {
  const ofHits = thinned(feature.points ?? [], most).flatMap((hit): [Xyz, Xyz][] => {
    const offset = offsetFrom(feature, feature.nominal, hit);
    return offset ? [[minus(hit, offset), hit]] : [];
  });
  const { nominal, actual } = feature;
  if (ofHits.length > 0 || !nominal.point || !actual.point) return ofHits;
  // A point may lie anywhere along a line or in a plane: only the offset from it counts.
  const shift = minus(actual.point, nominal.point);
  const slides = nominal.direction && (feature.type === "LINE" || feature.type === "CYLNDR");
  const offset = slides ? across(shift, nominal.direction!) : (offsetFrom(feature, nominal, actual.point) ?? shift);
  return [[minus(actual.point, isRound(feature) && !slides ? shift : offset), actual.point]];
}

export function anchorOf(feature: Feature): Xyz {
  const hit = feature.points?.[0];
  return placed((feature.type === "CONE" ? hit : undefined) ?? feature.actual.point ?? hit ?? [0, 0, 0], feature.frame);
}

export function partOf(features: Feature[], statuses: Map<string, Status>): Part {
  const group = (): Group => ({ outlines: [], hits: [], whiskers: [] });
  const groups = { untoleranced: group(), in: group(), undecided: group(), out: group() };
  const labels: Label[] = [];
  let longest = 0;
  const share = MOST_WHISKERS / features.reduce((sum, feature) => sum + (feature.points?.length ?? 0), 1);
  for (const feature of features) {
    const status = statuses.get(feature.label);
    const into = groups[status ?? "untoleranced"];
    const place = (point: Xyz) => placed(point, feature.frame);
    for (const point of outline(feature)) into.outlines.push(place(point));
    for (const point of feature.points ?? [feature.actual.point]) if (point) into.hits.push(place(point));
    // A feature without a tolerance is often measured before the alignment, and deviates by the whole part's pose.
    for (const [foot, tip] of status ? whiskers(feature, Math.ceil(share * (feature.points?.length ?? 1))) : []) {
      into.whiskers.push({ foot: place(foot), deviation: minus(place(tip), place(foot)) });
      longest = Math.max(longest, norm(minus(tip, foot)));
    }
    if (status && status !== "in") {
      labels.push({ at: anchorOf(feature), text: `${MARKS[status]} ${feature.label}`, color: COLORS[status] });
    }
  }
  const all = Object.values(groups).flatMap(({ outlines, hits }) => outlines.concat(hits));
  const [min, max] = bounds(all);
  const magnification = Math.max(1, Math.min(5000, norm(minus(max, min)) / 18 / Math.max(longest, 1e-4)));
  return { groups, labels, extent: all.length > MOST_WHISKERS ? corners(min, max) : all, magnification };
}

export function partScene({ groups, labels, extent }: Part, magnification: number): Scene {
  const shapes = Object.entries(groups).flatMap(([status, group]): Shape[] => {
    const color = COLORS[status as keyof typeof COLORS];
    const magnified = group.whiskers.flatMap(({ foot, deviation }) => [foot, along(foot, deviation, magnification)]);
    return [
      cloud("lines", group.outlines, status === "out" ? color : "outline", status === "out" ? 2 : 1.25),
      cloud("dots", group.hits, color, group.hits.length > 5000 ? 1.5 : 3.5),
      cloud("lines", magnified, color, status === "out" ? 2.5 : 1.5),
    ];
  });
  return { shapes, labels, extent };
}

/** The same scene with one feature picked out. */
export function withSelection(scene: Scene, feature: Feature | undefined): Scene {
  if (!feature) return scene;
  const lines = outline(feature).map((point) => placed(point, feature.frame));
  const own = scene.labels.find((label) => label.text.slice(2) === feature.label);
  const label = own ?? { at: anchorOf(feature), text: feature.label, color: "accent" };
  return {
    ...scene,
    shapes: [...scene.shapes, cloud("lines", lines, label.color, 3.5)],
    labels: [label, ...scene.labels.filter((other) => other !== own)],
  };
}

/** The features' outlines alone, to stand for the part in a picture of the cell. */
export function outlinesOf(features: Feature[]): Shape & Cloud {
  const lines = thinned(features, MOST_OUTLINES).flatMap((feature) =>
    outline(feature).map((point) => placed(point, feature.frame)),
  );
  return cloud("lines", lines, "outline", 1);
}
