import { useState } from "preact/hooks";
import { jobs, type Job } from "../../api/jobs";
import { hasEnded } from "../../api/record";
import { may } from "../../state/live";
import type { Action } from "../../state/load";
import { go, link } from "../../state/route";
import { Icon } from "../../ui/Icon";
import { ReevaluateDialog } from "./ReevaluateDialog";

const EXPORTS = {
  html: "Printable report",
  csv: "Spreadsheet",
  qif: "QIF 3.0 Results",
  dfq: "Q-DAS",
  dmo: "DMIS output",
  json: "Result document",
};

/** What can be done with a job's results. */
export function Actions({ job, run }: { job: Job; run: Action["run"] }) {
  const [isReevaluating, setReevaluating] = useState(false);
  const hasStoredHits = hasEnded(job.state) && job.source !== "imported" && job.started_at !== null;
  const wasCutShort = (job.state === "failed" || job.state === "aborted") && job.version !== null && !job.reevaluates;
  const requeue = () => run(async () => go(link(["jobs", (await jobs.requeue(job.id)).id])));
  return (
    <div class="row screen-only">
      {wasCutShort && may("submit") && <button onClick={requeue}>Queue again</button>}
      {hasStoredHits && may("submit") && (
        <button onClick={() => setReevaluating(true)}>
          <Icon name="retry" />
          Re-evaluate
        </button>
      )}
      <button onClick={() => print()}>
        <Icon name="print" />
        Print
      </button>
      <button popovertarget="exports">
        <Icon name="download" />
        Download
      </button>
      <div id="exports" class="menu" popover="auto">
        {Object.entries(EXPORTS).map(([format, caption]) => (
          <button key={format} popovertarget="exports" onClick={() => run(() => jobs.export(job.id, format))}>
            {caption} <small>.{format}</small>
          </button>
        ))}
      </div>
      {isReevaluating && <ReevaluateDialog job={job} onClose={() => setReevaluating(false)} />}
    </div>
  );
}
