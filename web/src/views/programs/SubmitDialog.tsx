import { useRef } from "preact/hooks";
import { jobs } from "../../api/jobs";
import type { ProgramVersion } from "../../api/programs";
import { refreshSoon } from "../../state/live";
import { useAction } from "../../state/load";
import { go, link } from "../../state/route";
import { Dialog, DialogEnd } from "../../ui/Dialog";
import { Field, submitted } from "../../ui/inputs";
import { StandardField } from "../../ui/StandardField";
import { Notice } from "../../ui/states";

const IDENTITY = { serial: "Serial", lot: "Lot", part_id: "Part number", order: "Order" };

function parametersOf(text: string): Record<string, string> {
  const lines = text.split("\n").filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value] = /^\s*([^=\s]+)\s*=(.*)/.exec(line) ?? [];
      if (!name) throw new Error(`Write each answer as NAME=VALUE, which "${line.trim()}" is not.`);
      return [name, value!.trim()];
    }),
  );
}

export function SubmitDialog({ program, onClose }: { program: ProgramVersion; onClose: () => void }) {
  const action = useAction();
  // One key for as long as the dialog is open: trying again after a lost answer cannot measure the part twice.
  const key = useRef(crypto.getRandomValues(new Uint32Array(4)).join("-"));

  async function submit({ priority, parameters = "", ...optional }: Record<string, string>) {
    const given = Object.fromEntries(Object.entries(optional).filter(([, value]) => value));
    const request = {
      program: program.name,
      version: program.version,
      ...given,
      priority: Number(priority),
      parameters: parametersOf(parameters),
      // Whoever submits here is at hand to retry or skip.
      on_fault: "ask",
    };
    const job = await jobs.submit(request, key.current);
    refreshSoon();
    go(link(["jobs", job.id]));
  }

  return (
    <Dialog title={`Measure a part with ${program.name} v${program.version}`} onClose={onClose}>
      <form class="stack" onSubmit={submitted((fields) => action.run(() => submit(fields)))}>
        {program.diagnostics.some((finding) => finding.severity === "error") && (
          <Notice tone="warn">The verifier found a hazard in this version, so the job may stop before its end.</Notice>
        )}
        <div class="pairs">
          {Object.entries(IDENTITY).map(([name, caption]) => (
            <Field key={name} name={caption}>
              <input name={name} autocomplete="off" />
            </Field>
          ))}
          <Field name="Priority (higher runs first)">
            <input name="priority" type="number" defaultValue="0" />
          </Field>
          <StandardField otherwise="As the program or cell says" />
        </div>
        <Field name="Answers to the program's prompts, one NAME=VALUE a line">
          <textarea name="parameters" rows={2} spellcheck={false} />
        </Field>
        <DialogEnd caption="Submit job" action={action} onCancel={onClose} />
      </form>
    </Dialog>
  );
}
