// A job's timeline by device, and where each device was at any moment.

import { SPAN_KINDS, type Span, type Xyz } from "../api/record";
import { pointOf } from "../scene/shapes";
import { between } from "../scene/vector";

const MOST_LISTED_WAITS = 5000;

/** One device's spans in the order of time. A job can have a million, so each of their fields is one array. */
export interface Lane {
  device: string;
  isTable: boolean;
  busy: number;
  waiting: number;
  starts: Float64Array;
  ends: Float64Array;
  /** Indices of `SPAN_KINDS`. */
  kinds: Uint8Array;
  lines: Uint32Array;
  /** x, y, z of both ends of each span; for a table x is the angle. */
  places: Float32Array;
  /** Indices of `texts`. */
  reasons: Uint32Array;
  files: Uint32Array;
  texts: (string | undefined)[];
}

export interface Timeline {
  /** The carriages by name, then the tables. */
  lanes: Lane[];
  /** The longest, first. */
  waits: Span[];
  waitCount: number;
}

export const lengthOf = (span: Span) => span.end - span.start;

function laneOf(device: string, spans: Span[]): Lane {
  spans.sort((a, b) => a.start - b.start);
  const texts = new Map<string | undefined, number>();
  const indexOf = (text: string | undefined) => texts.get(text) ?? texts.set(text, texts.size).size - 1;
  const places = new Float32Array(6 * spans.length);
  const time = { busy: 0, waiting: 0 };
  for (const [index, span] of spans.entries()) {
    places.set(typeof span.from === "number" ? [span.from] : span.from, 6 * index);
    places.set(typeof span.to === "number" ? [span.to] : span.to, 6 * index + 3);
    time[span.kind === "wait" ? "waiting" : "busy"] += lengthOf(span);
  }
  return {
    device,
    isTable: typeof spans[0]?.to === "number",
    ...time,
    starts: new Float64Array(spans.map((span) => span.start)),
    ends: new Float64Array(spans.map((span) => span.end)),
    kinds: new Uint8Array(spans.map((span) => SPAN_KINDS.indexOf(span.kind))),
    lines: new Uint32Array(spans.map((span) => span.line)),
    places,
    reasons: new Uint32Array(spans.map((span) => indexOf(span.reason))),
    files: new Uint32Array(spans.map((span) => indexOf(span.file))),
    texts: [...texts.keys()],
  };
}

export function timelineOf(spans: Span[]): Timeline {
  const lanes = [...new Set(spans.map((span) => span.device))].map((device) =>
    laneOf(
      device,
      spans.filter((span) => span.device === device),
    ),
  );
  lanes.sort((a, b) => Number(a.isTable) - Number(b.isTable) || a.device.localeCompare(b.device));
  const waits = spans.filter((span) => span.kind === "wait").sort((a, b) => lengthOf(b) - lengthOf(a));
  return { lanes, waits: waits.slice(0, MOST_LISTED_WAITS), waitCount: waits.length };
}

export function spanOf(lane: Lane, index: number): Span {
  const place = (end: number) => (lane.isTable ? lane.places[3 * end]! : pointOf(lane.places, end));
  return {
    device: lane.device,
    kind: SPAN_KINDS[lane.kinds[index]!]!,
    file: lane.texts[lane.files[index]!],
    line: lane.lines[index]!,
    start: lane.starts[index]!,
    end: lane.ends[index]!,
    from: place(2 * index),
    to: place(2 * index + 1),
    reason: lane.texts[lane.reasons[index]!],
  };
}

/** How many of the sorted `times` are not after `time`. */
export function countUntil(times: Float64Array, time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle]! <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The span under way at `time`, else the last before it, else the first. */
export function nearestIndex(lane: Lane, time: number): number {
  return Math.max(0, countUntil(lane.starts, time) - 1);
}

export function spanAt(lane: Lane, time: number): Span | undefined {
  const span = spanOf(lane, nearestIndex(lane, time));
  return span.start <= time && time <= span.end ? span : undefined;
}

/** A span gives only its ends, so between them the device is shown at an even speed. */
export function positionAt(lane: Lane, time: number): Xyz | number {
  const { start, end, from, to } = spanOf(lane, nearestIndex(lane, time));
  const share = time >= end ? 1 : Math.max(0, (time - start) / (end - start));
  return typeof from === "number" ? from + ((to as number) - from) * share : between(from, to as Xyz, share);
}
