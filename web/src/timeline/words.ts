// What a device does or waits for, in words.

import type { SpanKind } from "../api/record";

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
