import { useState } from "preact/hooks";
import { cell, type CellStatus, type Permission } from "../../api/cell";
import { jobs, type Command, type Job } from "../../api/jobs";
import { count, duration, percent } from "../../state/format";
import { may, outage, refreshSoon } from "../../state/live";
import { useAction, type Action } from "../../state/load";
import { link } from "../../state/route";
import { Badge, type Look } from "../../ui/Badge";
import { Dialog } from "../../ui/Dialog";
import { Icon, type IconName } from "../../ui/Icon";
import { Select } from "../../ui/inputs";
import { Problem } from "../../ui/states";
import { conditionOf } from "./condition";

const UNKNOWN: Look = { tone: "quiet", icon: "question", text: "No connection" };
const FEEDS = [0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2];

interface Control {
  command: Command;
  caption: string;
  icon: IconName;
  needs: Permission;
}

/** What can be done next, the likeliest first. */
function controlsOf(job: Job, { fault, prompts }: CellStatus): Control[] {
  const resume: Control = { command: "resume", caption: "Resume", icon: "play", needs: "operate" };
  if (job.state === "interrupted") return [resume];
  if (fault) {
    return [
      { command: "retry", caption: "Retry", icon: "retry", needs: "operate" },
      { command: "skip", caption: "Skip feature", icon: "skip", needs: "operate" },
    ];
  }
  if (job.state === "running") return [{ command: "pause", caption: "Pause", icon: "pause", needs: "submit" }];
  return prompts.length > 0 ? [] : [resume, { command: "step", caption: "Step", icon: "step", needs: "operate" }];
}

function JobControls({ job, now, action }: { job: Job; now: CellStatus; action: Action }) {
  const [isConfirming, setConfirming] = useState(false);
  const send = (command: Command) => action.run(() => jobs.command(job.id, command).finally(refreshSoon));
  function abort() {
    setConfirming(false);
    void send("abort");
  }
  return (
    <>
      {controlsOf(job, now)
        .filter((control) => may(control.needs))
        .map(({ command, caption, icon }) => (
          <button key={command} onClick={() => send(command)}>
            <Icon name={icon} />
            {caption}
          </button>
        ))}
      {may("submit") && (
        <button class="bad" onClick={() => setConfirming(true)}>
          <Icon name="stop" />
          Abort
        </button>
      )}
      {isConfirming && (
        <Dialog title={`Abort job ${job.id}?`} onClose={() => setConfirming(false)}>
          <div class="stack">
            <p>The cell stops at once and the job cannot be resumed. What was measured is kept.</p>
            <div class="row end">
              <button onClick={() => setConfirming(false)}>Keep the job</button>
              <button class="primary bad" onClick={abort}>
                Abort the job
              </button>
            </div>
          </div>
        </Dialog>
      )}
    </>
  );
}

function Progress({ job, time }: { job: Job; time: number }) {
  return (
    <div class="job">
      <p>
        <a href={link(["jobs", job.id])}>{job.serial ?? `Job ${job.id}`}</a>
        <span class="muted">{[job.program, job.lot && `lot ${job.lot}`].filter(Boolean).join(" · ")}</span>
        {job.out > 0 && <Badge of="out" text={`${count(job.out)} out`} />}
      </p>
      {job.progress != null && <progress aria-label="Progress" value={job.progress} />}
      <p class="numbers">
        <strong>{job.progress == null ? `${duration(time)} so far` : percent(job.progress)}</strong>
        {job.remaining != null && <strong>{duration(job.remaining)} left</strong>}
      </p>
    </div>
  );
}

/** The cell's state, large enough to read across the room, with its controls. */
export function Headline({ now }: { now: CellStatus }) {
  const action = useAction();
  const { tone, icon, text } = outage.value ? UNKNOWN : conditionOf(now);
  const feeds = [...new Set([...FEEDS, now.feed_override])].sort((a, b) => a - b);
  return (
    <>
      <section class={`headline ${tone}`}>
        <h1 aria-live="polite">
          <Icon name={icon} />
          {text}
        </h1>
        {now.job ? (
          <Progress job={now.job} time={now.time} />
        ) : (
          <p class="job muted">
            {now.queued > 0 ? `${count(now.queued, "job")} in the queue.` : "No job is on the cell."}
          </p>
        )}
        <fieldset class="controls" aria-label="Controls" disabled={outage.value !== undefined}>
          {may("operate") ? (
            <Select
              name="Feed override"
              value={String(now.feed_override)}
              options={feeds.map((feed) => [String(feed), percent(feed)])}
              onChange={(feed) => action.run(() => cell.setFeedOverride(Number(feed)).finally(refreshSoon))}
            />
          ) : (
            <span class="muted">Feed {percent(now.feed_override)}</span>
          )}
          {now.job && <JobControls key={now.job.id} job={now.job} now={now} action={action} />}
        </fieldset>
      </section>
      <Problem error={action.error} />
    </>
  );
}
