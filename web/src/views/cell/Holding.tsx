import { useState } from "preact/hooks";
import { cell, type Hold } from "../../api/cell";
import { dateTime } from "../../state/format";
import { may, refreshSoon } from "../../state/live";
import { useAction } from "../../state/load";
import { link } from "../../state/route";
import { Dialog, DialogEnd } from "../../ui/Dialog";
import { Field, submitted } from "../../ui/inputs";
import { Notice, Problem } from "../../ui/states";

/** Why the queue is held, and the way to release it. */
export function HoldNotice({ hold, simulated }: { hold: Hold; simulated: boolean }) {
  const { run, busy, error } = useAction();
  const release = (
    <button class="primary" disabled={busy} onClick={() => run(() => cell.release().finally(refreshSoon))}>
      Release
    </button>
  );
  return (
    <>
      <Notice tone="warn" action={may("operate") ? release : <small>An operator must release it.</small>}>
        <p>
          <strong>The queue is held:</strong> {hold.reason}{" "}
          <small>
            {[hold.by, dateTime(hold.since)].filter(Boolean).join(", ")}
            {hold.job !== null && (
              <>
                , <a href={link(["jobs", hold.job])}>job {hold.job}</a>
              </>
            )}
          </small>
        </p>
        {hold.earlier.length > 0 && <p>Before that: {hold.earlier.join("; ")}</p>}
        {!simulated && <p>On release the next job drives off from where the carriages stand. Clear them first.</p>}
      </Notice>
      <Problem error={error} />
    </>
  );
}

function HoldDialog({ onClose }: { onClose: () => void }) {
  const action = useAction();
  const hold = submitted(({ reason }) =>
    action.run(async () => {
      await cell.hold(reason ?? "").finally(refreshSoon);
      onClose();
    }),
  );
  return (
    <Dialog title="Hold the queue" onClose={onClose}>
      <form class="stack" onSubmit={hold}>
        <p class="muted">No further job starts until an operator releases the cell. A job that is running goes on.</p>
        <Field name="Reason">
          <input name="reason" required maxLength={256} />
        </Field>
        <DialogEnd caption="Hold" action={action} onCancel={onClose} />
      </form>
    </Dialog>
  );
}

export function HoldButton() {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button onClick={() => setAsking(true)}>Hold queue</button>
      {isAsking && <HoldDialog onClose={() => setAsking(false)} />}
    </>
  );
}
