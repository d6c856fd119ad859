import { jobs, type Job, type JobDetails } from "../../api/jobs";
import type { Diagnostic } from "../../api/record";
import type { Digest } from "../../results/digest";
import { Diagnostics } from "../../source/Diagnostics";
import { dateTime } from "../../state/format";
import { useAction } from "../../state/load";
import { link } from "../../state/route";
import { Icon } from "../../ui/Icon";
import { Facts, Panel } from "../../ui/layout";
import { Empty, Problem } from "../../ui/states";

/** What a job said, what it was told, and the files that it wrote. */
export function LogTab({ job, results, details }: { job: Job; results: Digest; details: JobDetails }) {
  const { run, error } = useAction();
  const toSource = ({ file, line }: Diagnostic) =>
    link(["programs", job.program], { version: job.version, file, line });
  const answers = [...Object.entries(details.parameters), ...details.answers.map(({ name, value }) => [name, value])];
  return (
    <div class="halves">
      <Panel title="Faults and remarks">
        {results.diagnostics.length > 0 ? (
          <Diagnostics of={results.diagnostics} linkTo={job.version ? toSource : undefined} />
        ) : (
          <Empty icon="check" title="None" />
        )}
      </Panel>
      <div class="stack">
        <Panel title="Inputs">
          <div class="stack padded">
            <Facts of={{ Submitted: dateTime(job.submitted_at), By: job.submitted_by, Priority: job.priority }} />
            {answers.length > 0 && (
              <ul>
                {answers.map(([name, value]) => (
                  <li>
                    <code>{name}</code> = {value}
                  </li>
                ))}
              </ul>
            )}
          </div>
        </Panel>
        {details.messages.length > 0 && (
          <Panel title="Messages to the operator">
            <p class="padded lines">{details.messages.join("\n")}</p>
          </Panel>
        )}
        {details.files.length > 0 && (
          <Panel title="Files">
            <Problem error={error} />
            <div class="row padded">
              {details.files.map((name) => (
                <button key={name} onClick={() => run(() => jobs.saveFile(job.id, name))}>
                  <Icon name="download" />
                  {name}
                </button>
              ))}
            </div>
          </Panel>
        )}
      </div>
    </div>
  );
}
