// What a job produces, as the API sends it: millimetres, degrees and seconds.

export type Xyz = readonly [number, number, number];
export type Status = "in" | "out" | "undecided";

export const SPAN_KINDS = ["move", "touch", "scan", "rotate", "change", "wait"] as const;
export type SpanKind = (typeof SPAN_KINDS)[number];

export const VERDICTS = ["pass", "fail", "undecided", "none"] as const;
export type Verdict = (typeof VERDICTS)[number];

export const STANDARDS = { asme: "ASME Y14.5", iso: "ISO GPS", fitted: "Fitted features" };
export type Standard = keyof typeof STANDARDS;

export const JOB_STATES = ["queued", "running", "paused", "interrupted", "completed", "failed", "aborted"] as const;
export type JobState = (typeof JOB_STATES)[number];

export function hasEnded(state: JobState): boolean {
  return state === "completed" || state === "failed" || state === "aborted";
}

/** A line of a program. */
export interface Origin {
  /** An include or a module; left out for the main file. */
  file?: string | undefined;
  line: number;
}

export interface Geometry {
  point?: Xyz;
  direction?: Xyz;
  orientation?: Xyz;
  diameter?: number;
  angle?: number;
  length?: number;
  width?: number;
  form?: number;
}

export interface Placement {
  origin: Xyz;
  x: Xyz;
  z: Xyz;
}

export interface Feature {
  label: string;
  type: string;
  line: number;
  carriages: string[];
  hits: number;
  nominal: Geometry;
  actual: Geometry;
  /** True for a hole, false for a boss. */
  inner?: boolean;
  frame?: Placement;
  points?: Xyz[];
}

/** The result of one member of a pattern. */
export interface Member {
  feature: string;
  measured: number;
  lower: number | null;
  upper: number;
  bonus?: number;
  status: Status;
  components?: Xyz;
}

export interface Characteristic extends Origin {
  label: string;
  type: string;
  features: string[];
  nominal: number | null;
  measured: number | null;
  deviation: number | null;
  lower: number | null;
  upper: number | null;
  status: Status;
  angular?: boolean;
  bonus?: number;
  uncertainty?: number;
  datums?: string[];
  qualifiers?: string[];
  /** From the true position to the feature's worst point. */
  components?: Xyz;
  members?: Member[];
}

export interface Span extends Origin {
  device: string;
  kind: SpanKind;
  start: number;
  end: number;
  /** A tip's position, or a table's angle. */
  from: Xyz | number;
  to: Xyz | number;
  reason?: string;
}

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  code: string;
  file: string | null;
  line: number | null;
  column: number | null;
  length?: number;
  message: string;
  help?: string;
  /** Where the carriages' tips are when a hazard arises. */
  places?: { device: string; position: Xyz }[];
  related: { file?: string; line: number; message: string }[];
}

/** The result document, without its timeline. */
export interface Results {
  state: JobState;
  verdict: Verdict;
  simulated: boolean;
  cycle_time: number;
  features: Feature[];
  characteristics: Characteristic[];
  skipped?: string[];
  diagnostics: Diagnostic[];
}

export interface Hit {
  carriage: string;
  center: Xyz;
  time: number;
}

export interface Activity extends Origin {
  kind: SpanKind;
  reason?: string;
}

export interface CarriageState {
  name: string;
  position: Xyz;
  sensor: string | null;
  activity: Activity | null;
  holds: string[];
}

export interface TableState {
  name: string;
  angle: number;
  activity: Activity | null;
}

export interface Prompt {
  id: number;
  name: string;
  text: string;
  kind: "text" | "number" | "choice" | "confirm";
  choices?: string[];
  line: number;
}
