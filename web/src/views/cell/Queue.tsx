import type { CellStatus } from "../../api/cell";
import { jobs, type Command, type Job } from "../../api/jobs";
import { hasEnded } from "../../api/record";
import { count, dateTime } from "../../state/format";
import { may, refreshSoon, revision } from "../../state/live";
import { useAction, useLoad } from "../../state/load";
import { link } from "../../state/route";
import { Outcome } from "../../ui/Badge";
import { Panel } from "../../ui/layout";
import { Loaded, Problem } from "../../ui/states";
import { HoldButton } from "./Holding";

function JobLink({ job }: { job: Job }) {
  return (
    <span>
      <a href={link(["jobs", job.id])}>{job.serial ?? `Job ${job.id}`}</a> <small>{job.program}</small>
    </span>
  );
}

export function Queue({ now }: { now: CellStatus }) {
  const { run, error } = useAction();
  const send = (job: Job, command: Command) => run(() => jobs.command(job.id, command).finally(refreshSoon));
  const tools = (
    <>
      <span>{now.queued > 0 ? count(now.queued, "job") : "Empty"}</span>
      {may("submit") && !now.hold && <HoldButton />}
    </>
  );
  return (
    <Panel title="Queue" class="jobs" tools={tools}>
      <Problem error={error} />
      <ul>
        {now.queue.map((job) => (
          <li key={job.id}>
            <JobLink job={job} />
            {job.priority !== 0 && <small>priority {job.priority}</small>}
            {may("submit") && job.waiting_for_part && <button onClick={() => send(job, "start")}>Part loaded</button>}
            {may("submit") && (
              <button aria-label={`Cancel job ${job.id}`} onClick={() => send(job, "abort")}>
                Cancel
              </button>
            )}
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function RecentParts({ most }: { most: number }) {
  // Behind a long queue, the newest jobs are all still waiting; the completed ones are asked for by name.
  const load = useLoad(
    async (abort) => {
      const pages = await Promise.all(
        [{}, { state: "completed" }].map((filter) => jobs.list({ ...filter, reevaluation: "false" }, {}, abort)),
      );
      const ended = new Map(pages.flatMap((page) => page.items).map((job) => [job.id, job]));
      return [...ended.values()].filter((job) => hasEnded(job.state)).sort((a, b) => b.id - a.id);
    },
    [],
    revision.value,
  );
  return (
    <Panel
      title="Last parts"
      class="jobs"
      tools={load.data?.length === 0 ? "None yet" : <a href={link(["jobs"])}>History</a>}
    >
      <Loaded load={load}>
        {(ended) => (
          <ul>
            {ended.slice(0, most).map((job) => (
              <li key={job.id}>
                <JobLink job={job} />
                <small>{dateTime(job.finished_at)}</small>
                <Outcome of={job} />
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Panel>
  );
}
