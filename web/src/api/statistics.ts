import { queryString } from "../state/route";
import { get, getList, post } from "./client";
import type { JobFilter, Source } from "./jobs";
import type { Status } from "./record";

/** One characteristic of a program, across its jobs. */
export interface Series {
  id: number;
  program: string;
  label: string;
  type: string;
  features: string[];
  occurrence: number;
}

/** The one source that an answer is made from, and those that also have matching jobs. */
export interface Provenance {
  source: Source | null;
  sources: Source[];
}

export interface Chart {
  points: number[];
  control: { center: number; lower: number; upper: number } | null;
  violations: { index: number; rules: number[] }[];
}

export interface Study {
  count: number;
  subgroup: number;
  limits: { lower: number | null; upper: number | null };
  mean: number | null;
  location: Chart;
  spread: Chart;
  capability: Record<"sigma_within" | "sigma_overall" | "cp" | "cpk" | "pp" | "ppk", number | null>;
  histogram: { start: number; width: number; counts: number[] };
}

interface Sample {
  job: number;
  time: string;
  serial: string | null;
  lot: string | null;
  angular: boolean;
  qualifiers: string[];
  status: Status;
}

export interface Trend extends Provenance {
  truncated: boolean;
  limits_changed: boolean;
  samples: Sample[];
  study: Study;
}

export interface Pareto extends Provenance {
  items: { cause: Series; failures: number; share: number; cumulative: number }[];
}

export interface Production extends Provenance {
  periods: {
    start: string;
    jobs: number;
    passed: number;
    failed: number;
    busy: number;
    yield: number | null;
    utilisation: number;
  }[];
  devices: { device: string; busy: number; waiting: number }[];
}

export interface Evaluations extends Provenance {
  truncated: boolean;
  items: { job: number; time: string; serial: string | null; value?: unknown; error?: string }[];
}

export const statistics = {
  characteristics: (program: string | undefined, abort: AbortSignal) =>
    getList<Series>(`/characteristics${queryString({ program })}`, abort),
  trend: (series: number, filter: JobFilter, subgroup: string, abort: AbortSignal) =>
    get<Trend>(`/characteristics/${series}/spc${queryString({ ...filter, subgroup })}`, abort),
  pareto: (filter: JobFilter, abort: AbortSignal) => get<Pareto>(`/pareto${queryString(filter)}`, abort),
  production: (filter: JobFilter, abort: AbortSignal) =>
    get<Production>(`/production${queryString({ ...filter, utc_offset: -new Date().getTimezoneOffset() })}`, abort),
  evaluate: (expression: string, filter: JobFilter, abort: AbortSignal) =>
    post<Evaluations>(`/eval${queryString(filter)}`, { expression }, { signal: abort }),
};
