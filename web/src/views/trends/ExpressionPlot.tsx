import { useMemo } from "preact/hooks";
import type { JobFilter } from "../../api/jobs";
import { statistics, type Evaluations } from "../../api/statistics";
import { SeriesChart, type Series } from "../../charts/SeriesChart";
import { ExpressionBox } from "../../source/ExpressionBox";
import { count } from "../../state/format";
import { useLoad } from "../../state/load";
import { link, route } from "../../state/route";
import { Panel } from "../../ui/layout";
import { Empty, Loading, Notice } from "../../ui/states";
import { SourceTag } from "./SourceTag";

function Plot({ items, expression }: { items: Evaluations["items"]; expression: string }) {
  const series = useMemo((): Series => {
    const points = items.flatMap(({ job, time, serial, value }) => {
      const notes = [[`Job ${job}`, serial].filter(Boolean).join(" · ")];
      return typeof value === "number"
        ? [{ value, time, notes, href: link(["jobs", job], { tab: "expression", expression }) }]
        : [];
    });
    return { points, levels: [], digits: 4 };
  }, [items, expression]);
  const missing = items.filter((item) => typeof item.value !== "number");
  return (
    <>
      {missing[0] && (
        <Notice tone="warn">
          No number for {count(missing.length, "job")} of {count(items.length)}. Job {missing[0].job}:{" "}
          {missing[0].error ?? `the value is ${JSON.stringify(missing[0].value)}`}
        </Notice>
      )}
      {series.points.length > 0 ? (
        <SeriesChart series={series} name="The expression over the history" />
      ) : (
        <Empty icon="trend" title="Nothing to plot" />
      )}
    </>
  );
}

export function ExpressionPlot({ filter }: { filter: JobFilter }) {
  const { expression = "" } = route.value.query;
  const { data, error } = useLoad(
    async (abort) => (expression ? statistics.evaluate(expression, { ...filter, state: "completed" }, abort) : null),
    [expression, filter],
  );
  const tools = (
    <>
      In millimetres and degrees{" "}
      {data?.truncated && <span class="tag">the newest {count(data.items.length, "job")}</span>}
      {data && <SourceTag of={data} />}
    </>
  );
  return (
    <Panel title="Plot a PC-DMIS expression over the history" class="fill" tools={tools}>
      <ExpressionBox action="Plot" example="BORE2.X - BORE1.X" error={error} />
      {data === undefined && !error && <Loading />}
      {data === null && (
        <Empty icon="code" title="Follow something that no tolerance checks">
          The expression is evaluated on each completed job that matches the filter, and must give a number.
        </Empty>
      )}
      {data && <Plot items={data.items} expression={expression} />}
    </Panel>
  );
}
