import type { Source } from "../api/jobs";
import type { Characteristic, Status } from "../api/record";
import type { Series } from "../api/statistics";
import type { Query } from "../state/route";

/** A characteristic with the name by which it is known across jobs. */
export interface Named extends Characteristic {
  name: string;
  /** From 0, where a loop evaluates the same tolerance on the same features again. */
  repeat: number;
}

/** Such as `DIA · BORE1`, or `DIA · BORE1 (2)` for its second evaluation in one job. */
export function nameOf({ label, features }: { label: string; features: string[] }, occurrence: number): string {
  return [label, features.join(", ")].filter(Boolean).join(" · ") + (occurrence > 1 ? ` (${occurrence})` : "");
}

export function named(characteristics: Characteristic[]): Named[] {
  const seen = new Map<string, number>();
  return characteristics.map((characteristic) => {
    const first = nameOf(characteristic, 1);
    const repeat = seen.get(first) ?? 0;
    seen.set(first, repeat + 1);
    return { ...characteristic, repeat, name: repeat ? nameOf(characteristic, repeat + 1) : first };
  });
}

/** The share of the tolerance used: 0 between two limits or at a zone's nominal, and ±1 at a limit. */
export function used({ measured, nominal, lower, upper }: Characteristic): number | null {
  const limit = upper ?? lower;
  if (measured === null || limit === null) return null;
  const middle = lower !== null && upper !== null ? (lower + upper) / 2 : (nominal ?? 0);
  return limit === middle ? null : (measured - middle) / Math.abs(limit - middle);
}

const GRAVITY: Record<Status, number> = { in: 0, undecided: 1, out: 2 };

export function worstFirst(a: Characteristic, b: Characteristic): number {
  return GRAVITY[b.status] - GRAVITY[a.status] || Math.abs(used(b) ?? 0) - Math.abs(used(a) ?? 0);
}

/** The worst status of each toleranced feature, by label. */
export function featureStatuses(characteristics: Characteristic[]): Map<string, Status> {
  const worst = new Map<string, Status>();
  for (const { features, status } of characteristics) {
    for (const label of features) if (GRAVITY[status] >= GRAVITY[worst.get(label) ?? "in"]) worst.set(label, status);
  }
  return worst;
}

export function typeOf({ type, qualifiers = [], datums = [] }: Characteristic): string {
  return [[type, ...qualifiers].join(" "), ...datums].join(" | ");
}

/** One characteristic in two jobs; either may lack it. */
export interface Pair {
  name: string;
  here: Named | undefined;
  there: Named | undefined;
  difference: number | null;
}

/** Pairs by name. The largest change in the share of tolerance used comes first, and what has no partner last. */
export function compare(ours: Named[], theirs: Named[]): Pair[] {
  const [own, other] = [ours, theirs].map((all) => new Map(all.map((row) => [row.name, row])));
  const pairs = Array.from(new Set([...own!.keys(), ...other!.keys()]), (name): Pair => {
    const [here, there] = [own!.get(name), other!.get(name)];
    const difference = here?.measured != null && there?.measured != null ? here.measured - there.measured : null;
    return { name, here, there, difference };
  });
  const change = ({ here, there }: Pair) => (here && there ? Math.abs((used(here) ?? 0) - (used(there) ?? 0)) : -1);
  return pairs.sort((a, b) => change(b) - change(a));
}

/** The part of the Trends view's URL that chooses one characteristic. A label's type may change between versions. */
export function trendQuery(series: Omit<Series, "id">, source: Source | null): Query {
  const { program, type, occurrence } = series;
  return { program, source: source ?? undefined, characteristic: nameOf(series, occurrence), type };
}
