import type { CellStatus } from "../api/cell";
import { LOOKS, type Look } from "../ui/Badge";

const HELD: Look = { tone: "warn", icon: "pause", text: "Held" };

/** The most urgent reason for a person to come to the cell, if there is one. */
export function attentionOf({ job, fault, prompts, alarms, hold }: CellStatus): Look | undefined {
  if (job && fault) return { tone: "bad", icon: "alert", text: "Fault" };
  if (job && prompts.length > 0) return { tone: "warn", icon: "question", text: "Answer needed" };
  if (job?.state === "interrupted") return LOOKS.interrupted;
  if (!job && hold) return HELD;
  if (job?.state !== "running" && alarms.length > 0) return { tone: "bad", icon: "alert", text: "Alarm" };
  // A program pauses itself for what it asks of the operator, and then nothing moves until somebody comes.
  return job?.state === "paused" ? LOOKS.paused : undefined;
}

/** The cell's state in a word or two. */
export function conditionOf(status: CellStatus): Look {
  const attention = attentionOf(status);
  if (attention) return attention;
  if (status.job) return LOOKS[status.job.state];
  if (status.inputs.length > 0) return HELD;
  if (status.devices.some(({ state }) => state === "offline")) return { tone: "bad", icon: "alert", text: "Offline" };
  if (status.devices.some(({ state }) => state === "not-homed"))
    return { tone: "warn", icon: "alert", text: "Not homed" };
  if (status.queue[0]?.waiting_for_part) return { tone: "warn", icon: "clock", text: "Load a part" };
  return { tone: "quiet", icon: "dash", text: "Idle" };
}
