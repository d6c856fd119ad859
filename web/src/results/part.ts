// The measured part as a 3D scene: feature outlines, hits, and whiskers that magnify each deviation.

import type { Feature, Status, Xyz } from "../api/record";
import {
  boundsOfCloud,
  bounds,
  cloud,
  corners,
  pack,
  sampled,
  type Label,
  type Scene,
  type Shape,
} from "../scene/shapes";
import { across, affine, along, dot, minus, norm, placed } from "../scene/vector";
import { isRound, offsetFrom, outwardAt } from "./geometry";
import { outline, sidesAmong } from "./outline";
import type { Shading } from "./shading";

/** More whiskers than this would only be fur. Every hit still shows as a dot. */
const MOST_WHISKERS = 8000;
/** The view is fitted to every point of a part with no more than this, and to its box otherwise. */
const MOST_FITTED = 12_000;
const COLORS = { in: "good", out: "bad", undecided: "warn", untoleranced: "muted" };
const MARKS = { out: "✕", undecided: "?" };

type Standing = keyof typeof COLORS;

/** The features of one standing, in machine coordinates. */
interface Group<Points> {
  outlines: Points;
  hits: Points;
  /** The foot of each, then its deviation. */
  whiskers: Points;
}

export interface Part {
  groups: ({ standing: Standing } & Group<Float32Array>)[];
  labels: Label[];
  extent: Xyz[];
  /** The magnification at which the longest whisker is a small share of the part. */
  magnification: number;
  /** Of this many hits in a row, only the farthest from the nominal has a whisker. */
  hitsPerWhisker: number;
  /** The deviations that can colour a model, as `shading` takes them. */
  spots: Float32Array;
}

/** Of each `stride` hits in a row, the one that is farthest from the nominal surface, and its foot on that. */
function hitWhiskers(feature: Feature, stride: number): [Xyz, Xyz][] {
  const found: [Xyz, Xyz][] = [];
  let longest = 0;
  for (const [index, hit] of (feature.points ?? []).entries()) {
    const offset = offsetFrom(feature, feature.nominal, hit);
    if (!offset) return [];
    if (index % stride > 0 && dot(offset, offset) <= longest) continue;
    longest = dot(offset, offset);
    found[Math.floor(index / stride)] = [minus(hit, offset), hit];
  }
  return found;
}

/** From the nominal to the measured: one for each hit where the surface is known, else one for the feature. */
function whiskers(feature: Feature, stride: number): [Xyz, Xyz][] {
  const ofHits = hitWhiskers(feature, stride);
  const { nominal, actual } = feature;
  if (ofHits.length > 0 || !nominal.point || !actual.point) return ofHits;
  // A point may lie anywhere along a line or in a plane: only the offset from it counts.
  const shift = minus(actual.point, nominal.point);
  const slides = nominal.direction && (feature.type === "LINE" || feature.type === "CYLNDR");
  const offset = slides ? across(shift, nominal.direction!) : (offsetFrom(feature, nominal, actual.point) ?? shift);
  return [[minus(actual.point, isRound(feature) && !slides ? shift : offset), actual.point]];
}

function anchorOf(feature: Feature): Xyz {
  const hit = feature.points?.[0];
  return placed((feature.type === "CONE" ? hit : undefined) ?? feature.actual.point ?? hit ?? [0, 0, 0], feature.frame);
}

export function partOf(features: Feature[], statuses: Map<string, Status>): Part {
  const group = (): Group<Xyz[]> => ({ outlines: [], hits: [], whiskers: [] });
  const gathered: Record<Standing, Group<Xyz[]>> = {
    untoleranced: group(),
    in: group(),
    undecided: group(),
    out: group(),
  };
  const labels: Label[] = [];
  const judgedHits = features.reduce(
    (sum, { label, points }) => sum + (statuses.has(label) ? (points?.length ?? 0) : 0),
    0,
  );
  const hitsPerWhisker = Math.max(1, Math.ceil(judgedHits / MOST_WHISKERS));
  const spots: number[] = [];
  let longest = 0;
  for (const feature of features) {
    const status = statuses.get(feature.label);
    const into = gathered[status ?? "untoleranced"];
    const place = affine((point) => placed(point, feature.frame));
    for (const point of outline(feature, sidesAmong(features.length))) into.outlines.push(point);
    for (const point of feature.points ?? [feature.actual.point]) if (point) into.hits.push(place(point));
    // A feature without a tolerance is often measured before the alignment, and deviates by the whole part's pose.
    for (const [foot, tip] of status ? whiskers(feature, hitsPerWhisker) : []) {
      into.whiskers.push(place(foot), minus(place(tip), place(foot)));
      longest = Math.max(longest, norm(minus(tip, foot)));
      // A constructed feature has a centre, and no point of a surface.
      const outward = feature.hits > 0 ? outwardAt(feature, foot) : undefined;
      if (outward) {
        spots.push(
          ...place(foot),
          ...minus(place(along(foot, outward, 1)), place(foot)),
          dot(minus(tip, foot), outward),
        );
      }
    }
    if (status && status !== "in") {
      labels.push({ at: anchorOf(feature), text: `${MARKS[status]} ${feature.label}`, color: COLORS[status] });
    }
  }
  const groups = Object.entries(gathered).map(([standing, own]) => ({
    standing: standing as Standing,
    outlines: pack(own.outlines),
    hits: pack(own.hits),
    whiskers: pack(own.whiskers),
  }));
  const [min, max] = bounds(groups.flatMap(({ outlines, hits }) => [outlines, hits].flatMap(boundsOfCloud)));
  // Among many features a whisker has less room before it reaches the next one.
  const room = norm(minus(max, min)) / Math.max(18, 4 * Math.sqrt(statuses.size));
  const magnification = Math.max(1, Math.min(5000, room / Math.max(longest, 1e-4)));
  const shown = Object.values(gathered).flatMap(({ outlines, hits }) => [outlines, hits]);
  const isLarge = shown.reduce((sum, points) => sum + points.length, 0) > MOST_FITTED;
  const extent = isLarge ? corners(min, max) : shown.flat();
  return { groups, labels, extent, magnification, hitsPerWhisker, spots: new Float32Array(spots) };
}

export function partScene({ groups, labels, extent, hitsPerWhisker }: Part, magnification: number): Scene {
  const shapes = groups.flatMap(({ standing, outlines, hits, whiskers: pairs }): Shape[] => {
    const [color, isOut] = [COLORS[standing], standing === "out"];
    const magnified = pairs.map((value, at) => (at % 6 < 3 ? value : pairs[at - 3]! + value * magnification));
    return [
      cloud("lines", outlines, isOut ? color : "outline", isOut ? 2 : 1.25),
      cloud("dots", hits, color, hits.length / 3 > 5000 ? 1.5 : 3.5),
      cloud("lines", magnified, color, isOut ? 2.5 : 1.5),
    ];
  });
  const caption = hitsPerWhisker > 1 ? `Whiskers on the farthest of every ${hitsPerWhisker} hits` : undefined;
  return { shapes, labels, extent, caption };
}

/** The same scene on a model, in the colours of its deviations. */
export function withModel(scene: Scene, { bands, plain }: Shading, remark: string | undefined): Scene {
  const coloured = bands.map((band, index) => cloud("faces", band, `deviation-${index}`, 0));
  const shapes = [cloud("faces", plain, "model", 0), ...coloured];
  return {
    ...scene,
    shapes: [...shapes, ...scene.shapes],
    extent: [...scene.extent, ...sampled(shapes)],
    caption: [scene.caption, remark].filter(Boolean).join("\n"),
  };
}

/** The same scene with one feature picked out. */
export function withSelection(scene: Scene, feature: Feature | undefined): Scene {
  if (!feature) return scene;
  const lines = outline(feature, sidesAmong(1));
  const own = scene.labels.find((label) => label.text.slice(2) === feature.label);
  const label = own ?? { at: anchorOf(feature), text: feature.label, color: "accent" };
  return {
    ...scene,
    shapes: [...scene.shapes, cloud("lines", lines, label.color, 3.5)],
    labels: [label, ...scene.labels.filter((other) => other !== own)],
  };
}
