import { cell, type CellStatus } from "../../api/cell";
import { jobs } from "../../api/jobs";
import type { Prompt } from "../../api/record";
import { located } from "../../state/format";
import { may, refreshSoon } from "../../state/live";
import { useAction } from "../../state/load";
import { Icon } from "../../ui/Icon";
import { submitted } from "../../ui/inputs";
import { Notice, Problem } from "../../ui/states";
import { HoldNotice } from "./Holding";

function Question({ job, prompt }: { job: number; prompt: Prompt }) {
  const { run, busy, error } = useAction();
  const answer = submitted(({ value }) => run(() => jobs.answer(job, prompt.id, value).finally(refreshSoon)));
  const inputs = {
    text: <input name="value" aria-label={prompt.text} />,
    number: <input name="value" aria-label={prompt.text} type="number" step="any" required />,
    choice: prompt.choices?.map((choice) => (
      <button key={choice} name="value" value={choice}>
        {choice}
      </button>
    )),
    confirm: null,
  };
  return (
    <>
      <form class="notice warn question" onSubmit={answer}>
        <Icon name="question" />
        <span>{prompt.text}</span>
        {may("operate") ? (
          <fieldset class="row" disabled={busy}>
            {inputs[prompt.kind]}
            {prompt.kind !== "choice" && (
              <button class="primary">{prompt.kind === "confirm" ? "Confirm" : "Answer"}</button>
            )}
          </fieldset>
        ) : (
          <small>An operator must answer this.</small>
        )}
      </form>
      <Problem error={error} />
    </>
  );
}

function Alarms({ alarms }: Pick<CellStatus, "alarms">) {
  const { run, error } = useAction();
  const acknowledge = () => run(() => cell.acknowledge().finally(refreshSoon));
  return (
    <>
      <Notice tone="bad" action={may("operate") && <button onClick={acknowledge}>Acknowledge</button>}>
        <ul class="alarms">
          {alarms.toReversed().map(({ number, text, device, line }) => (
            <li>
              <strong>Alarm {number}</strong> {text}{" "}
              <small>{[device, line && `line ${line}`].filter(Boolean).join(", ")}</small>
            </li>
          ))}
        </ul>
      </Notice>
      <Problem error={error} />
    </>
  );
}

/** Everything that the cell has to tell a person, the most urgent first. */
export function Attention({ now }: { now: CellStatus }) {
  const { job, fault, prompts, inputs, messages } = now;
  const alarms = now.alarms.filter((alarm) => !job || alarm.text !== fault?.message);
  const message = job && messages.at(-1);
  return (
    <>
      {job && fault && <Notice tone="bad">{located(fault, job.program)}</Notice>}
      {job && prompts.map((prompt) => <Question key={`${job.id} ${prompt.id}`} job={job.id} prompt={prompt} />)}
      {job?.state === "interrupted" && (
        <Notice tone="bad">The server stopped during this job. Nothing moves until it is resumed or aborted.</Notice>
      )}
      {now.hold && <HoldNotice hold={now.hold} simulated={now.simulated} />}
      {alarms.length > 0 && <Alarms alarms={alarms} />}
      {inputs.length > 0 && (
        <Notice tone="warn">No new job starts while an input is raised: {inputs.join(", ")}</Notice>
      )}
      {message && <Notice tone={job.state === "paused" ? "warn" : "quiet"}>{message}</Notice>}
    </>
  );
}
