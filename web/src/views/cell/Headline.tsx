import { cell, type CellStatus } from "../../api/cell";
import type { Job } from "../../api/jobs";
import { conditionOf } from "../../state/condition";
import { count, duration, percent } from "../../state/format";
import { may, outage, refreshSoon } from "../../state/live";
import { useAction } from "../../state/load";
import { link } from "../../state/route";
import { Badge, type Look } from "../../ui/Badge";
import { Icon } from "../../ui/Icon";
import { Select } from "../../ui/inputs";
import { Problem } from "../../ui/states";
import { JobControls } from "./JobControls";

const UNKNOWN: Look = { tone: "quiet", icon: "question", text: "No connection" };
const FEEDS = [0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2];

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
