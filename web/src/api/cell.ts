import { get, send } from "./client";
import type { Job } from "./jobs";
import type { Layout } from "./layout";
import type { CarriageState, Diagnostic, Prompt, TableState } from "./record";

export interface CellStatus {
  name: string | null;
  simulated: boolean;
  layout: Layout | null;
  time: number;
  carriages: CarriageState[];
  tables: TableState[];
  hits: number;
  clearance: number | null;
  feed_override: number;
  temperatures: Record<string, number>;
  active_zones: string[];
  alarms: { number: number | null; text: string; reaction: string; device: string | null; line: number | null }[];
  prompts: Prompt[];
  fault: Diagnostic | null;
  inputs: string[];
  job: Job | null;
  messages: string[];
  queued: number;
  queue: Job[];
}

export type Permission = "submit" | "operate" | "program" | "audit";

export interface Identity {
  name: string;
  role: string;
  permissions: Permission[];
  /** Whether this server needs a token. */
  tokens: boolean;
  limits: { page: number };
}

export const cell = {
  me: (abort?: AbortSignal) => get<Identity>("/me", abort),
  status: (abort: AbortSignal) => get<CellStatus>("/cell", abort),
  setFeedOverride: (value: number) => send("/cell/feed-override", { method: "POST", body: { value } }),
  acknowledge: () => send("/cell/acknowledge", { method: "POST" }),
};
