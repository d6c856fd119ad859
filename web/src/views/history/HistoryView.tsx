import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { jobs, SOURCES, type Job, type JobFilter, type JobPage } from "../../api/jobs";
import { hasEnded, JOB_STATES, VERDICTS } from "../../api/record";
import { statistics } from "../../api/statistics";
import { nameOf, trendQuery } from "../../results/characteristics";
import { capitalized, count, dateTime, duration } from "../../state/format";
import { identity, revision } from "../../state/live";
import { useAction, useLoad } from "../../state/load";
import { go, link, linkHere, type Query } from "../../state/route";
import { Badge, LOOKS } from "../../ui/Badge";
import { Panel, useTitle } from "../../ui/layout";
import { Empty, Loaded, Problem } from "../../ui/states";
import { Table, type Column } from "../../ui/Table";
import { ChoiceFilter, chosen, ProgramFilter, TextFilter, toJobFilter } from "../filter";

const PAGE = 200;

const COLUMNS: Column<Job>[] = [
  { name: "Job", width: 84, cell: (job) => <a href={link(["jobs", job.id])}>{job.id}</a> },
  { name: "Verdict", width: 124, cell: (job) => (hasEnded(job.state) || job.out > 0) && <Badge of={job.verdict} /> },
  {
    name: "Serial",
    cell: (job) => [<strong>{job.serial}</strong>, job.reevaluates && <small> re-evaluates {job.reevaluates}</small>],
  },
  { name: "Program", cell: (job) => [job.program, job.version && <small> v{job.version}</small>] },
  { name: "Lot", width: 96, givesWay: 5, cell: (job) => job.lot && <a href={linkHere({ lot: job.lot })}>{job.lot}</a> },
  {
    name: "Out",
    width: 96,
    class: "number",
    givesWay: 2,
    cell: (job) => job.characteristics > 0 && [job.out, <small> of {job.characteristics}</small>],
  },
  {
    name: "State",
    width: 140,
    cell: (job) => (job.state === "completed" ? <span class="muted">Completed</span> : <Badge of={job.state} />),
  },
  { name: "Disposition", width: 104, givesWay: 3, cell: (job) => job.disposition && capitalized(job.disposition) },
  { name: "Submitted", width: 190, givesWay: 4, cell: (job) => dateTime(job.submitted_at) },
  {
    name: "Cycle",
    width: 110,
    class: "number",
    givesWay: 1,
    cell: (job) => job.cycle_time > 0 && duration(job.cycle_time),
  },
  {
    name: "Source",
    width: 116,
    cell: (job) => (job.source === "real" ? <span class="muted">real</span> : <span class="tag">{job.source}</span>),
  },
];

/** Puts a fresh first page over the older ones that were scrolled to, unless that would leave a gap. */
function refreshed(old: JobPage | undefined, fresh: JobPage): JobPage {
  const last = fresh.items.at(-1)?.id ?? Infinity;
  if (!old || !fresh.next || last > (old.items[0]?.id ?? 0) || last <= old.items.at(-1)!.id) return fresh;
  return { items: fresh.items.concat(old.items.filter((job) => job.id < last)), next: old.next };
}

function Jobs({ filter, isFiltered }: { filter: JobFilter; isFiltered: boolean }) {
  const limit = Math.min(PAGE, identity.value!.limits.page);
  const first = useLoad((abort) => jobs.list(filter, { limit }, abort), [], revision.value);
  const [list, setList] = useState<JobPage>();
  useLayoutEffect(() => first.data && setList((old) => refreshed(old, first.data!)), [first.data]);

  const more = useAction();
  const isFetching = useRef(false);
  async function fetchMore() {
    const cursor = list?.next;
    if (!cursor || isFetching.current) return;
    isFetching.current = true;
    await more.run(async () => {
      const { items, next } = await jobs.list(filter, { limit, cursor }).finally(() => (isFetching.current = false));
      setList((old) => (old?.next === cursor ? { items: old.items.concat(items), next } : old));
    });
  }

  const total =
    list && (list.next ? `The newest ${count(list.items.length)}; scroll for more` : count(list.items.length, "job"));
  return (
    <Panel title="Jobs" class="fill" tools={total}>
      <Loaded load={{ ...first, data: list }}>
        {({ items }) =>
          items.length > 0 ? (
            <Table columns={COLUMNS} rows={items} onPick={(job) => go(link(["jobs", job.id]))} onEnd={fetchMore} />
          ) : (
            <Empty icon="list" title={isFiltered ? "No job matches this filter" : "No jobs yet"}>
              {isFiltered ? "A serial or a lot must match in full." : "Submit one under Programs, or from your MES."}
            </Empty>
          )
        }
      </Loaded>
      <Problem error={more.error} retry={fetchMore} />
    </Panel>
  );
}

/** What failed most among the chosen jobs: the short way from a bad lot to its cause. */
function TopFailures({ query }: { query: Query }) {
  const { data } = useLoad((abort) => statistics.pareto(toJobFilter(query), abort), [query], revision.value);
  if (!data?.items.length) return null;
  return (
    <div class="row top-failures">
      <span class="muted">Out most often ({data.source}):</span>
      {data.items.slice(0, 4).map(({ cause, failures }) => (
        <a key={cause.id} class="button" href={link(["trends"], trendQuery(cause, data.source))}>
          {nameOf(cause, cause.occurrence)} <Badge of="out" text={count(failures)} />
        </a>
      ))}
    </div>
  );
}

export function HistoryView() {
  useTitle("History");
  const query = chosen();
  const isFiltered = Object.keys(query).length > 0;
  return (
    <>
      <div class="page-head">
        <h1>History</h1>
        {isFiltered && <a href={link(["jobs"])}>Clear the filter</a>}
      </div>
      <search class="filters">
        <ProgramFilter />
        <TextFilter name="Serial" of="serial" />
        <TextFilter name="Lot" of="lot" />
        <ChoiceFilter name="State" of="state" options={JOB_STATES.map((state) => [state, LOOKS[state].text])} />
        <ChoiceFilter name="Verdict" of="verdict" options={VERDICTS.map((verdict) => [verdict, LOOKS[verdict].text])} />
        <ChoiceFilter name="Source" of="source" options={SOURCES.map((source) => [source, capitalized(source)])} />
        <TextFilter name="From" of="from" />
        <TextFilter name="To" of="to" />
      </search>
      {isFiltered && <TopFailures query={query} />}
      <Jobs key={JSON.stringify(query)} filter={toJobFilter(query)} isFiltered={isFiltered} />
    </>
  );
}
