import { jobs, type Job } from "../../api/jobs";
import type { Digest } from "../../results/digest";
import { ExpressionBox } from "../../source/ExpressionBox";
import { valueText } from "../../state/format";
import { useLoad } from "../../state/load";
import { link, route } from "../../state/route";
import { Icon } from "../../ui/Icon";
import { Panel } from "../../ui/layout";
import { Empty, Loading } from "../../ui/states";

export function ExpressionTab({ job, results }: { job: Job; results: Digest }) {
  const { expression } = route.value.query;
  const { data, error } = useLoad(
    async (abort) => (expression ? jobs.evaluate(job.id, expression, abort) : null),
    [job.id, expression],
    results,
  );
  const label = results.features.at(-1)?.label ?? "BORE1";
  const example = `${label}.X - ${label}.TX`;
  return (
    <Panel title="Evaluate a PC-DMIS expression on this job" tools="In millimetres and degrees">
      <ExpressionBox action="Evaluate" example={example} error={error} />
      {data === undefined && !error && <Loading />}
      {data === null && (
        <Empty icon="code" title="Ask anything of the features and characteristics">
          For example, <code>{example}</code> is how far {label} lies from its nominal in X.
        </Empty>
      )}
      {data && (
        <div class="stack padded">
          <output class="value" title={JSON.stringify(data.value)}>
            {valueText(data.value)}
          </output>
          {typeof data.value === "number" && (
            <p>
              <a
                class="button"
                href={link(["trends"], { tab: "expression", program: job.program, source: job.source, expression })}
              >
                <Icon name="trend" />
                Plot it over the history
              </a>
            </p>
          )}
        </div>
      )}
    </Panel>
  );
}
