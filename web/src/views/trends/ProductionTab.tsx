import type { JobFilter } from "../../api/jobs";
import { statistics, type Pareto, type Production } from "../../api/statistics";
import { Bars, type Bar } from "../../charts/Bars";
import { nameOf, trendQuery } from "../../results/characteristics";
import { count, day, duration, percent } from "../../state/format";
import { revision } from "../../state/live";
import { useLoad } from "../../state/load";
import { linkHere } from "../../state/route";
import { Figure, Panel } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { SourceTag } from "./SourceTag";

const MOST_CAUSES = 12;
const MOST_DAYS = 31;

function Failures({ pareto: { items, source } }: { pareto: Pareto }) {
  const bars = items.slice(0, MOST_CAUSES).map(({ cause, failures, share, cumulative }): Bar => {
    const href = linkHere({ tab: undefined, ...trendQuery(cause, source) });
    return {
      name: <a href={href}>{nameOf(cause, cause.occurrence)}</a>,
      parts: [["bad", share / items[0]!.share]],
      text: `${count(failures)} · Σ ${percent(cumulative)}`,
    };
  });
  const remark =
    items.length > MOST_CAUSES ? `The first ${MOST_CAUSES} of ${items.length}` : "Failures and their cumulative share";
  return (
    <Panel title="Pareto of failures" tools={remark}>
      {bars.length > 0 ? <Bars bars={bars} /> : <Empty icon="check" title="Nothing was out of tolerance" />}
    </Panel>
  );
}

function Figures({ production, pareto }: { production: Production; pareto: Pareto }) {
  const sum = (key: "jobs" | "passed" | "failed" | "busy") =>
    production.periods.reduce((total, period) => total + period[key], 0);
  const judged = sum("passed") + sum("failed");
  const days = production.periods.slice(-MOST_DAYS);
  const yields = days.map((period): Bar => ({
    name: day(period.start),
    parts:
      period.yield === null
        ? []
        : [
            ["good", period.yield],
            ["bad", 1 - period.yield],
          ],
    text: `${percent(period.yield)} · ${period.passed} of ${period.passed + period.failed}`,
  }));
  const loads = days.map(({ start, utilisation, busy }): Bar => ({
    name: day(start),
    parts: [["busy", utilisation]],
    text: `${percent(utilisation)} · ${duration(busy)}`,
  }));
  const devices = production.devices.map(({ device, busy, waiting }): Bar => ({
    name: device,
    parts: [
      ["busy", busy / sum("busy")],
      ["warn", waiting / sum("busy")],
    ],
    text: `${percent(busy / sum("busy"))} · ${percent(waiting / sum("busy"))}`,
  }));
  return (
    <>
      <p>
        <SourceTag of={production} />
      </p>
      <div class="figures">
        <Figure name="Jobs" value={count(sum("jobs"))} note={`on ${count(production.periods.length, "day")}`} />
        <Figure
          name="Yield"
          value={percent(judged ? sum("passed") / judged : null, 1)}
          note={`${count(sum("passed"))} of ${count(judged)} passed`}
        />
        <Figure
          name="Failed parts"
          value={count(sum("failed"))}
          note={count(pareto.items.length, "cause")}
          tone={sum("failed") > 0 ? "bad" : undefined}
        />
        <Figure
          name="Measuring time"
          value={duration(sum("busy"))}
          note={`${duration(sum("busy") / sum("jobs"))} a job`}
        />
      </div>
      <div class="halves">
        <Failures pareto={pareto} />
        <Panel title="Yield by day" tools="Passed, of the parts judged">
          <Bars bars={yields} />
        </Panel>
        <Panel title="Devices" tools="Busy and waiting, as shares of the measuring time">
          {devices.length > 0 ? <Bars bars={devices} /> : <Empty title="These jobs have no timeline" />}
        </Panel>
        <Panel title="Utilisation by day" tools="Measuring time, as a share of the day">
          <Bars bars={loads} />
        </Panel>
      </div>
    </>
  );
}

export function ProductionTab({ filter }: { filter: JobFilter }) {
  const load = useLoad(
    (abort) => Promise.all([statistics.production(filter, abort), statistics.pareto(filter, abort)]),
    [filter],
    revision.value,
  );
  return (
    <Loaded load={load}>
      {([production, pareto]) =>
        production.periods.length > 0 ? (
          <Figures production={production} pareto={pareto} />
        ) : (
          <Empty icon="trend" title="No finished job matches this filter" />
        )
      }
    </Loaded>
  );
}
