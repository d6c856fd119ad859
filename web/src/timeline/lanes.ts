// A job's timeline by device, and where each device was at any moment.

import type { Span, SpanKind, Xyz } from "../api/record";
import { between } from "../scene/vector";

export interface Lane {
  device: string;
  /** In the order of time. */
  spans: Span[];
  busy: number;
  waiting: number;
}

export const ACTIVITIES: Record<SpanKind, string> = {
  move: "Moving",
  touch: "Touching",
  scan: "Scanning",
  rotate: "Turning",
  change: "Changing sensor",
  wait: "Waiting",
};

const REASONS: Record<string, string> = {
  join: "for the other carriages to finish",
  sync: "to touch together",
  turn: "for its turn",
  table: "for the table",
  end: "for another carriage's section to end",
  delay: "for a programmed delay",
  pause: "while paused",
};

/** A wait's reason, such as `guard ARM2` or `CZ(DOOR)`, as the words that follow "waiting". */
export function explained(reason: string | undefined): string | undefined {
  if (!reason) return undefined;
  return (
    REASONS[reason] ?? `for ${reason.replace(/^guard (.*)/, "$1 to clear the way").replace(/^CZ\((.*)\)/, "zone $1")}`
  );
}

export function isTable(lane: Lane): boolean {
  return typeof lane.spans[0]?.to === "number";
}

/** The carriages by name, then the tables. */
export function lanesOf(timeline: Span[]): Lane[] {
  const lanes = new Map<string, Lane>();
  for (const span of timeline) {
    const lane = lanes.get(span.device) ?? { device: span.device, spans: [], busy: 0, waiting: 0 };
    lanes.set(span.device, lane);
    lane.spans.push(span);
    lane[span.kind === "wait" ? "waiting" : "busy"] += span.end - span.start;
  }
  for (const lane of lanes.values()) lane.spans.sort((a, b) => a.start - b.start);
  return [...lanes.values()].sort(
    (a, b) => Number(isTable(a)) - Number(isTable(b)) || a.device.localeCompare(b.device),
  );
}

/** How many of the items, sorted by `timeOf`, are not after `time`. */
export function countUntil<T>(items: ArrayLike<T>, time: number, timeOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]!) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The span under way at `time`, else the last before it, else the first. */
export function nearestIndex(lane: Lane, time: number): number {
  return Math.max(0, countUntil(lane.spans, time, (span) => span.start) - 1);
}

export function spanAt(lane: Lane, time: number): Span | undefined {
  const span = lane.spans[nearestIndex(lane, time)]!;
  return span.start <= time && time <= span.end ? span : undefined;
}

/** A span gives only its ends, so between them the device is shown at an even speed. */
export function positionAt(lane: Lane, time: number): Xyz | number {
  const { start, end, from, to } = lane.spans[nearestIndex(lane, time)]!;
  const share = time >= end ? 1 : Math.max(0, (time - start) / (end - start));
  return typeof from === "number" ? from + ((to as number) - from) * share : between(from, to as Xyz, share);
}
