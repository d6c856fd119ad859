import { useEffect, useState } from "preact/hooks";
import { bulk } from "../../api/bulk";
import { jobs, type Job } from "../../api/jobs";
import { hasEnded } from "../../api/record";
import { status } from "../../state/live";
import { useLoad } from "../../state/load";
import { chosenTab, Tabs, useTitle } from "../../ui/layout";
import { Loaded } from "../../ui/states";
import { CompareTab } from "./CompareTab";
import { ExpressionTab } from "./ExpressionTab";
import { LogTab } from "./LogTab";
import { ReplayTab } from "./ReplayTab";
import { ResultsTab } from "./ResultsTab";
import { Summary } from "./Summary";

const TABS = {
  results: "Results",
  replay: "Timeline and replay",
  compare: "Compare",
  expression: "Expression",
  log: "Log",
};

function JobPage({ job }: { job: Job }) {
  const progress = `${job.state} ${job.hits} ${job.characteristics}`;
  const load = useLoad(
    (abort) => Promise.all([bulk.results(job.id, abort), jobs.details(job.id, abort)]),
    [job.id],
    progress,
  );
  const tab = chosenTab(TABS);
  const remarks = load.data?.[0].diagnostics.length;
  return (
    <>
      <Summary job={job} results={load.data?.[0]} />
      <Tabs tabs={{ ...TABS, log: remarks ? `Log (${remarks})` : "Log" }} />
      <Loaded load={load}>
        {([results, details]) => (
          <>
            {tab === "results" && <ResultsTab job={job} results={results} />}
            {tab === "replay" && <ReplayTab job={job} results={results} cell={details.cell} />}
            {tab === "compare" && <CompareTab job={job} results={results} />}
            {tab === "expression" && <ExpressionTab job={job} results={results} />}
            {tab === "log" && <LogTab job={job} results={results} details={details} />}
          </>
        )}
      </Loaded>
    </>
  );
}

export function JobView({ id }: { id: string }) {
  useTitle(`Job ${id}`);
  // Until the job has ended it is fetched again with every look at the cell.
  const [isOver, setOver] = useState(false);
  const load = useLoad((abort) => jobs.get(id, abort), [id], isOver || status.value);
  useEffect(() => setOver(load.data ? hasEnded(load.data.state) : load.error !== undefined), [load.data, load.error]);
  return <Loaded load={load}>{(job) => <JobPage job={job} />}</Loaded>;
}
