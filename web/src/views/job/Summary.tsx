import { jobs, type Job } from "../../api/jobs";
import { hasEnded, STANDARDS } from "../../api/record";
import type { Digest } from "../../results/digest";
import { capitalized, count, dateTime, duration, located } from "../../state/format";
import { useAction, useLoad } from "../../state/load";
import { link } from "../../state/route";
import { Badge, LOOKS, Outcome } from "../../ui/Badge";
import { Icon } from "../../ui/Icon";
import { Facts } from "../../ui/layout";
import { Problem } from "../../ui/states";
import { Actions } from "./Actions";

function tally({ state, characteristics, out, undecided }: Job): string {
  if (characteristics === 0) return state === "completed" ? "nothing toleranced" : "nothing judged";
  const doubts = undecided > 0 ? `, ${count(undecided)} undecided` : "";
  return out + undecided > 0
    ? `${count(out)} of ${count(characteristics)} out${doubts}`
    : `${count(characteristics)} in tolerance`;
}

/** Why a job's results are not those of a whole part. */
function shortfall(job: Job, results: Digest | undefined): string | undefined {
  const error = results?.diagnostics.findLast((diagnostic) => diagnostic.severity === "error");
  if (job.state === "failed" && error) return `The job stopped. ${located(error, job.program)}`;
  if (job.state === "failed" || job.state === "aborted")
    return "The job did not run to its end, so the results are partial.";
  return results?.skipped?.length ? `Not measured: ${results.skipped.join(", ")}` : undefined;
}

/** The verdict first, then which part it is about. */
export function Summary({ job, results }: { job: Job; results: Digest | undefined }) {
  const { run, error } = useAction();
  const { tone, icon, text } = LOOKS[hasEnded(job.state) ? job.verdict : job.state];
  const later = useLoad((abort) => jobs.list({ reevaluates: String(job.id) }, { limit: 1 }, abort), [job.id]).data
    ?.items[0];
  const warning = shortfall(job, results);

  return (
    <>
      <section class={`summary ${tone}`}>
        <div class="verdict">
          <strong>
            <Icon name={icon} />
            {text}
          </strong>
          {tally(job)}
        </div>
        <div class="identity">
          <div class="row">
            <h1>{job.serial ?? `Job ${job.id}`}</h1>
            {hasEnded(job.state) && job.state !== "completed" && <Badge of={job.state} />}
            {job.source !== "real" && <span class="tag">{job.source}</span>}
          </div>
          <Facts
            of={{
              Job: job.serial && job.id,
              Program: job.version ? (
                <a
                  href={link(["programs", job.program], { version: job.version })}
                >{`${job.program} v${job.version}`}</a>
              ) : (
                job.program
              ),
              Part: job.part_id,
              Lot: job.lot && <a href={link(["jobs"], { lot: job.lot })}>{job.lot}</a>,
              Order: job.order,
              Standard: job.standard && STANDARDS[job.standard],
              Disposition: job.disposition && capitalized(job.disposition),
              "Re-evaluates": job.reevaluates && <a href={link(["jobs", job.reevaluates])}>job {job.reevaluates}</a>,
              "Re-evaluated as": later && (
                <>
                  <a href={link(["jobs", later.id])}>job {later.id}</a> <Outcome of={later} />
                </>
              ),
              [job.finished_at ? "Ended" : "Submitted"]: dateTime(job.finished_at ?? job.submitted_at),
              "Cycle time": job.cycle_time > 0 && duration(job.cycle_time),
            }}
          />
        </div>
        <Actions job={job} run={run} />
      </section>
      <Problem error={error ?? (warning ? new Error(warning) : undefined)} />
    </>
  );
}
