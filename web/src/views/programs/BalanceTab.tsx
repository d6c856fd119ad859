import { useMemo, useState } from "preact/hooks";
import { ApiError } from "../../api/client";
import { modelFilesOf } from "../../api/models";
import { programs, type Balance, type ProgramVersion, type Run, type Sources } from "../../api/programs";
import { Diagnostics } from "../../source/Diagnostics";
import { Source } from "../../source/Source";
import { duration, fixed } from "../../state/format";
import { useAction } from "../../state/load";
import { go, link } from "../../state/route";
import { Gantt, GanttLegend } from "../../timeline/Gantt";
import { timelineOf } from "../../timeline/lanes";
import { Field, submitted } from "../../ui/inputs";
import { Figure, Panel } from "../../ui/layout";
import { Loading, Problem } from "../../ui/states";

/** Both charts span the longer run, so that the gain shows as a length. */
function Schedule({ title, run, end }: { title: string; run: Run; end: number }) {
  const lanes = useMemo(() => timelineOf(run.timeline).lanes, [run]);
  return (
    <Panel title={title} tools={<GanttLegend />}>
      <Gantt lanes={lanes} from={0} to={end} />
    </Panel>
  );
}

function Remarks({ of: { diagnostics } }: { of: Balance }) {
  if (diagnostics.length === 0) return null;
  return (
    <Panel title="Remarks">
      <Diagnostics of={diagnostics} />
    </Panel>
  );
}

function Proposal({ balance }: { balance: Balance }) {
  const { before, after, lower_bound, text } = balance;
  const end = Math.max(before.cycle_time, after.cycle_time);
  return (
    <>
      <div class="figures">
        <Figure name="Cycle time now" value={duration(before.cycle_time)} />
        <Figure name="Balanced" value={duration(after.cycle_time)} />
        <Figure
          name="Speed-up"
          value={`${fixed(before.cycle_time / after.cycle_time, 2)}×`}
          tone={after.cycle_time < end ? "good" : undefined}
        />
        <Figure name="Lower bound" value={duration(lower_bound)} />
      </div>
      <Schedule title="Now" run={before} end={end} />
      <Schedule title="Balanced" run={after} end={end} />
      <Remarks of={balance} />
      <Panel title="The balanced program" class="grow proposed">
        <Source text={text} />
      </Panel>
    </>
  );
}

interface Props {
  program: ProgramVersion;
  files: Sources;
  onAccepted: () => void;
}

/** Shares a program out among the carriages. Nothing is stored until the user accepts the result. */
export function BalanceTab({ program, files, onAccepted }: Props) {
  const { name, version } = program;
  const [balance, setBalance] = useState<Balance>();
  const [search, accept] = [useAction(), useAction()];

  async function store({ text }: Balance) {
    const [main, ...others] = files;
    const stored = await programs.uploadTexts(name, [{ ...main, text }, ...others], modelFilesOf(program));
    onAccepted();
    go(link(["programs", name], { version: stored.version }));
  }

  if (search.busy) return <Loading text="Sharing out the work…" />;
  if (balance) {
    // Where the input is unsafe, the result is worth having even if it is slower.
    const isChanged = balance.text !== files[0].text;
    return (
      <>
        <div class="page-head">
          <p class="muted">
            {isChanged ? "Nothing is stored until you accept it." : "No faster safe program was found."}
          </p>
          <button onClick={() => setBalance(undefined)}>Discard</button>
          {isChanged && (
            <button class="primary" disabled={accept.busy} onClick={() => accept.run(() => store(balance))}>
              Accept as a new version
            </button>
          )}
        </div>
        <Problem error={accept.error} />
        {isChanged ? <Proposal balance={balance} /> : <Remarks of={balance} />}
      </>
    );
  }
  const start = submitted(({ seconds }) =>
    search.run(async () => setBalance(await programs.balance(name, version, Number(seconds)))),
  );
  return (
    <Panel title="Share the work among the cell's carriages">
      <form class="stack padded" onSubmit={start}>
        <p class="muted">
          Each feature goes to a carriage that can reach it, in an order that shortens travel and waiting. The result is
          plain DMIS with the same characteristics, and you see it before anything is stored.
        </p>
        <div class="row bottom">
          <Field name="Search for at most (seconds)">
            <input name="seconds" type="number" min="1" defaultValue="10" required />
          </Field>
          <button class="primary">Balance</button>
        </div>
      </form>
      <Problem error={search.error} />
      {search.error instanceof ApiError && <Diagnostics of={search.error.diagnostics} />}
    </Panel>
  );
}
