import { queryString } from "../state/route";
import { download, get, post } from "./client";
import type { CarriageBody, Layout } from "./layout";
import type { JobState, Standard, Verdict } from "./record";

export const SOURCES = ["real", "simulated", "imported"] as const;
export type Source = (typeof SOURCES)[number];

export interface Job {
  id: number;
  program: string;
  version: number | null;
  source: Source;
  state: JobState;
  verdict: Verdict;
  /** Null for an imported result, and while it is not known yet. */
  standard: Standard | null;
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
  started_at: string | null;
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
export type JobId = number | string;

export const jobPath = (id: JobId) => `/jobs/${encodeURIComponent(id)}`;

export const jobs = {
  list: (filter: JobFilter, paging: { limit?: number; cursor?: string }, abort?: AbortSignal) =>
    get<JobPage>(`/jobs${queryString({ ...filter, ...paging })}`, abort),
  get: (id: JobId, abort: AbortSignal) => get<Job>(jobPath(id), abort),
  details: (id: JobId, abort: AbortSignal) => get<JobDetails>(`${jobPath(id)}/details`, abort),
  bodies: (id: JobId, abort: AbortSignal) => get<CarriageBody[]>(`${jobPath(id)}/bodies`, abort),
  /** The same `key` never makes a second job, so a submission whose answer was lost can be sent again. */
  submit: (request: object, key: string) => post<Job>("/jobs", request, { headers: { "Idempotency-Key": key } }),
  command: (id: JobId, command: Command) => post<Job>(`${jobPath(id)}/${command}`),
  answer: (id: JobId, prompt: number, value: string | undefined) =>
    post<Job>(`${jobPath(id)}/answer`, { prompt, value }),
  requeue: (id: JobId) => post<Job>(`${jobPath(id)}/requeue`),
  reevaluate: (id: JobId, version: number, standard: string | undefined) =>
    post<Job>(`${jobPath(id)}/reevaluate`, { version, standard }),
  evaluate: (id: JobId, expression: string, abort: AbortSignal) =>
    post<{ value: unknown }>(`${jobPath(id)}/eval`, { expression }, { signal: abort }),
  export: (id: JobId, format: string) => download(`${jobPath(id)}/results?format=${format}`, `job-${id}.${format}`),
  saveFile: (id: JobId, name: string) => download(`${jobPath(id)}/files/${encodeURIComponent(name)}`, name),
};
