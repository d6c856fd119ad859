import { useState } from "preact/hooks";
import type { CellStatus, Permission } from "../../api/cell";
import { jobs, type Command, type Job } from "../../api/jobs";
import { may, refreshSoon } from "../../state/live";
import type { Action } from "../../state/load";
import { Dialog } from "../../ui/Dialog";
import { Icon, type IconName } from "../../ui/Icon";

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

export function JobControls({ job, now, action }: { job: Job; now: CellStatus; action: Action }) {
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
