import { useState } from "preact/hooks";
import { programs } from "../../api/programs";
import { Mistake } from "../../source/Mistake";
import { may } from "../../state/live";
import { useAction, useLoad } from "../../state/load";
import { submitted } from "../../ui/inputs";
import { Panel } from "../../ui/layout";
import { Loaded } from "../../ui/states";

const EXAMPLE = `ACCEPT IF GETPROGRAMINFO("VERDICT")=="pass"
REWORK IF BORE.D<BORE.TD
SCRAP`;

function Rules({ name, stored, onSaved }: { name: string; stored: string; onSaved: () => void }) {
  const [draft, setDraft] = useState<string>();
  const [sent, setSent] = useState("");
  const { run, busy, error } = useAction();
  const rules = draft ?? stored;
  function save() {
    setSent(rules);
    return run(() => programs.setRules(name, rules).then(onSaved));
  }
  const state = rules !== stored ? "Not saved" : stored.trim() ? "In force" : "No rules, so jobs get no disposition";
  return (
    <form class="stack padded" onSubmit={submitted(save)}>
      <p class="muted">
        One rule a line, and the first that holds decides: <code>ACCEPT</code>, <code>REWORK</code> or{" "}
        <code>SCRAP</code>, alone or with <code>IF</code> and a PC-DMIS expression in millimetres. The rules hold for
        every version of {name}, and for jobs that complete after they are saved.
      </p>
      <textarea
        aria-label="Rules"
        rows={10}
        spellcheck={false}
        readOnly={!may("program")}
        placeholder={may("program") ? `$$ For example\n${EXAMPLE}` : undefined}
        value={rules}
        onInput={(event) => setDraft(event.currentTarget.value)}
      />
      <Mistake text={sent} error={rules === stored ? undefined : error} />
      <div class="row">
        {may("program") && (
          <button class="primary" disabled={busy || rules === stored}>
            Save the rules
          </button>
        )}
        <output class="muted">{state}</output>
      </div>
    </form>
  );
}

export function DispositionTab({ name }: { name: string }) {
  const load = useLoad((abort) => programs.rules(name, abort), [name]);
  return (
    <Panel title="Sort each completed job into accept, rework or scrap">
      <Loaded load={load}>{(stored) => <Rules name={name} stored={stored} onSaved={load.retry} />}</Loaded>
    </Panel>
  );
}
