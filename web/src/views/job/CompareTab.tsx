import { useMemo } from "preact/hooks";
import { bulk } from "../../api/bulk";
import { jobs, type Job } from "../../api/jobs";
import { compare, type Named, type Pair } from "../../results/characteristics";
import type { Digest } from "../../results/digest";
import { dateTime, quantity, scaleOf, signed } from "../../state/format";
import { useLoad } from "../../state/load";
import { amend, link, route } from "../../state/route";
import { Badge } from "../../ui/Badge";
import { Select, submitted } from "../../ui/inputs";
import { Panel } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { Table, type Column } from "../../ui/Table";
import { ToleranceBar } from "./ToleranceBar";

function side(id: number | string, key: "here" | "there"): Column<Pair>[] {
  return [
    {
      name: `Job ${id}`,
      width: 170,
      class: "number",
      cell: ({ [key]: own }) =>
        own ? (
          <>
            {quantity(own.measured, scaleOf(own))} <Badge of={own.status} />
          </>
        ) : (
          <span class="muted">not evaluated</span>
        ),
    },
    {
      name: `Tolerance used, ${id}`,
      width: 170,
      givesWay: 1,
      cell: ({ [key]: own }) => own && <ToleranceBar of={own} />,
    },
  ];
}

function Differences(props: { job: Job; results: Digest; other: Job; theirs: Named[] }) {
  const { job, results, other, theirs } = props;
  const pairs = useMemo(() => compare(results.characteristics, theirs), [results, theirs]);
  const columns: Column<Pair>[] = [
    { name: "Characteristic", cell: (pair) => pair.name },
    { name: "Difference", width: 100, class: "number", cell: (pair) => signed(pair.difference, scaleOf(pair.here)) },
    ...side(job.id, "here"),
    ...side(other.id, "there"),
  ];
  return (
    <>
      <p class="row padded">
        Against <a href={link(["jobs", other.id])}>job {other.id}</a> <Badge of={other.verdict} />
        {other.source !== job.source && <span class="tag">{other.source}, unlike this job</span>}
        <span class="muted">Largest change for its tolerance first, in {scaleOf().unit}.</span>
      </p>
      {pairs.length > 0 ? <Table columns={columns} rows={pairs} /> : <Empty title="Neither job has a characteristic" />}
    </>
  );
}

/** Against the job that the URL names, else the one that it re-evaluates, else the latest good part of the same program. */
export function CompareTab({ job, results }: { job: Job; results: Digest }) {
  const filter = { program: job.program, source: job.source, state: "completed" };
  const recent = useLoad(
    async (abort) => (await jobs.list(filter, {}, abort)).items.filter((other) => other.id !== job.id),
    [job.id],
  );
  const candidates = recent.data ?? [];
  const id =
    route.value.query["with"] ??
    job.reevaluates?.toString() ??
    (candidates.find((other) => other.verdict === "pass") ?? candidates[0])?.id.toString();
  const load = useLoad(
    async (abort) => (id ? Promise.all([jobs.get(id, abort), bulk.characteristics(id, abort)]) : null),
    [id],
  );

  const caption = (other: Job) =>
    [other.id, other.serial, other.verdict, dateTime(other.finished_at)].filter(Boolean).join(" · ");
  const tools = (
    <>
      {id && (
        <Select
          name="Compare with"
          value={id}
          options={candidates.map((other) => [String(other.id), caption(other)])}
          onChange={(value) => amend({ with: value })}
        />
      )}
      <form class="row" onSubmit={submitted((fields) => amend({ with: fields["job"] }))}>
        <input name="job" inputMode="numeric" size={10} required aria-label="Job number" placeholder="Job number" />
        <button>Compare</button>
      </form>
    </>
  );
  return (
    <Panel title="Comparison" class="fill" tools={tools}>
      <Loaded load={recent}>
        {() => (
          <Loaded load={load}>
            {(found) =>
              found ? (
                <Differences job={job} results={results} other={found[0]} theirs={found[1]} />
              ) : (
                <Empty title="No other job of this program has completed">Enter any job's number above.</Empty>
              )
            }
          </Loaded>
        )}
      </Loaded>
    </Panel>
  );
}
