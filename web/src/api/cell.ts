import { get, send } from "./client";
import type { Job } from "./jobs";
import type { CarriageBody, Layout } from "./layout";
import type { CarriageState, Diagnostic, Prompt, TableState } from "./record";

/** Why no job starts until an operator says so. */
export interface Hold {
  reason: string;
  since: string;
  /** Null where the cell holds by itself. */
  by: string | null;
  job: number | null;
  earlier: string[];
}

export interface DeviceStatus {
  name: string;
  state: "ready" | "not-homed" | "offline" | "unknown";
  reason: string | null;
}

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
  bodies: CarriageBody[];
  alarms: { number: number | null; text: string; reaction: string; device: string | null; line: number | null }[];
  prompts: Prompt[];
  fault: Diagnostic | null;
  hold: Hold | null;
  devices: DeviceStatus[];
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
  hold: (reason: string) => send("/cell/hold", { method: "POST", body: { reason } }),
  release: () => send("/cell/release", { method: "POST" }),
  acknowledge: () => send("/cell/acknowledge", { method: "POST" }),
};
