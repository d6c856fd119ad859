import { useState } from "preact/hooks";
import { jobs, type Job } from "../../api/jobs";
import { programs, type ProgramVersion } from "../../api/programs";
import { dateTime } from "../../state/format";
import { useAction, useLoad } from "../../state/load";
import { go, link } from "../../state/route";
import { Dialog, DialogEnd } from "../../ui/Dialog";
import { Select, submitted } from "../../ui/inputs";
import { StandardField } from "../../ui/StandardField";
import { Loaded } from "../../ui/states";

/** Judges a job's stored hits by another version of its program, the newest by default, or by another standard. */
export function ReevaluateDialog({ job, onClose }: { job: Job; onClose: () => void }) {
  const versions = useLoad((abort) => programs.versions(job.program, abort), [job.program]);
  const [chosen, choose] = useState<string>();
  const action = useAction();
  const wanted = chosen ?? String(versions.data?.[0]?.version);
  const start = ({ standard }: Record<string, string>) =>
    action.run(async () =>
      go(link(["jobs", (await jobs.reevaluate(job.id, Number(wanted), standard || undefined)).id])),
    );
  const option = ({ version, uploaded_at }: ProgramVersion) =>
    [
      String(version),
      `v${version} · ${dateTime(uploaded_at)}${version === job.version ? " · as this job" : ""}`,
    ] as const;

  return (
    <Dialog title={`Re-evaluate job ${job.id}`} onClose={onClose}>
      <form class="stack" onSubmit={submitted(start)}>
        <p class="muted">
          The stored hits are judged again as a new job, with changed tolerances, say. Nothing moves, and this job stays
          as it is. The version must ask for the same touches.
        </p>
        <Loaded load={versions}>
          {(all) => (
            <Select name={`Version of ${job.program}`} value={wanted} options={all.map(option)} onChange={choose} />
          )}
        </Loaded>
        <StandardField otherwise="As this job" />
        {versions.data && <DialogEnd caption="Judge again" action={action} onCancel={onClose} />}
      </form>
    </Dialog>
  );
}
