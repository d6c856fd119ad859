import type { Diagnostic, JobState, Status, Verdict } from "../api/record";
import { Icon, type IconName } from "./Icon";

export type Tone = "good" | "bad" | "warn" | "busy" | "quiet";

export interface Look {
  tone: Tone;
  icon: IconName;
  text: string;
}

type Word = JobState | Status | Verdict | Diagnostic["severity"];

/** Every outcome has its own shape and word as well as a colour. */
export const LOOKS: Record<Word, Look> = {
  pass: { tone: "good", icon: "check", text: "Pass" },
  fail: { tone: "bad", icon: "cross", text: "Fail" },
  undecided: { tone: "warn", icon: "question", text: "Undecided" },
  none: { tone: "quiet", icon: "dash", text: "No verdict" },
  in: { tone: "good", icon: "check", text: "In" },
  out: { tone: "bad", icon: "cross", text: "Out" },
  queued: { tone: "quiet", icon: "clock", text: "Queued" },
  running: { tone: "busy", icon: "play", text: "Running" },
  paused: { tone: "warn", icon: "pause", text: "Paused" },
  interrupted: { tone: "bad", icon: "alert", text: "Interrupted" },
  completed: { tone: "quiet", icon: "check", text: "Completed" },
  failed: { tone: "bad", icon: "alert", text: "Job failed" },
  aborted: { tone: "warn", icon: "stop", text: "Aborted" },
  error: { tone: "bad", icon: "cross", text: "Error" },
  warning: { tone: "warn", icon: "alert", text: "Warning" },
  note: { tone: "quiet", icon: "info", text: "Note" },
};

export function Badge({ of, text }: { of: Word; text?: string }) {
  const look = LOOKS[of];
  return (
    <span class={`badge ${look.tone}`}>
      <Icon name={look.icon} />
      {text ?? look.text}
    </span>
  );
}

/** A job's verdict once it has completed, and its state before or instead. */
export function Outcome({ of }: { of: { state: JobState; verdict: Verdict } }) {
  return <Badge of={of.state === "completed" ? of.verdict : of.state} />;
}
