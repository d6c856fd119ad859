import { queryString } from "../state/route";
import type { Layout } from "./layout";
import { download, get, getList, post } from "./client";
import type { Hit, JobState, Results, Span, SpanKind, Verdict } from "./record";

export const SOURCES = ["real", "simulated", "imported"] as const;
export type Source = (typeof SOURCES)[number];

export interface Job {
  id: number;
  program: string;
  version: number | null;
  source: Source;
  state: JobState;
  verdict: Verdict;
  disposition: string | null;
  serial: string | null;
  part_id: string | null;
  lot: string | null;
  order: string | null;
  reevaluates: number | null;
  priority: number;
  waiting_for_part: boolean;
  submitted_at: string;
  submitted_by: string | null;
  finished_at: string | null;
  cycle_time: number;
  hits: number;
  characteristics: number;
  out: number;
  undecided: number;
  /** From 0 to 1, and seconds, while it is on the cell. */
  progress?: number | null;
  remaining?: number | null;
}

export interface JobDetails {
  parameters: Record<string, string>;
  answers: { name: string; value: string }[];
  cell: Layout | null;
  messages: string[];
  files: string[];
}

export interface JobPage {
  items: Job[];
  next: string | null;
}

export type JobFilter = Record<string, string | undefined>;
export type Command = "start" | "pause" | "resume" | "step" | "abort" | "retry" | "skip";

/** A job's number as the server gave it, or as somebody typed it. */
type Id = number | string;

const path = (id: Id) => `/jobs/${encodeURIComponent(id)}`;

export const jobs = {
  list: (filter: JobFilter, paging: { limit?: number; cursor?: string }, abort?: AbortSignal) =>
    get<JobPage>(`/jobs${queryString({ ...filter, ...paging })}`, abort),
  get: (id: Id, abort: AbortSignal) => get<Job>(path(id), abort),
  results: (id: Id, abort: AbortSignal) => get<Results>(`${path(id)}/measurements`, abort),
  timeline: (id: Id, kind: SpanKind | null, abort: AbortSignal) =>
    getList<Span>(`${path(id)}/timeline${queryString({ kind })}`, abort),
  details: (id: Id, abort: AbortSignal) => get<JobDetails>(`${path(id)}/details`, abort),
  hits: (id: Id, after: number | null, abort: AbortSignal) =>
    getList<Hit>(`${path(id)}/hits${queryString({ after })}`, abort),
  /** The same `key` never makes a second job, so a submission whose answer was lost can be sent again. */
  submit: (request: object, key: string) => post<Job>("/jobs", request, { headers: { "Idempotency-Key": key } }),
  command: (id: Id, command: Command) => post<Job>(`${path(id)}/${command}`),
  answer: (id: Id, prompt: number, value: string | undefined) => post<Job>(`${path(id)}/answer`, { prompt, value }),
  evaluate: (id: Id, expression: string, abort: AbortSignal) =>
    post<{ value: unknown }>(`${path(id)}/eval`, { expression }, { signal: abort }),
  export: (id: Id, format: string) => download(`${path(id)}/results?format=${format}`, `job-${id}.${format}`),
  saveFile: (id: Id, name: string) => download(`${path(id)}/files/${encodeURIComponent(name)}`, name),
};
