import { useMemo } from "preact/hooks";
import type { JobFilter } from "../../api/jobs";
import { statistics, type Series, type Study, type Trend } from "../../api/statistics";
import { Histogram } from "../../charts/Histogram";
import { SeriesChart } from "../../charts/SeriesChart";
import { count, percent, quantity, scaleOf } from "../../state/format";
import { revision } from "../../state/live";
import { useLoad } from "../../state/load";
import { amend, route } from "../../state/route";
import { Select } from "../../ui/inputs";
import { Figure, Panel } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { Capability } from "./Capability";
import { controlCharts, NELSON_RULES } from "./controlCharts";
import { SourceTag } from "./SourceTag";

const SUBGROUPS = [1, 2, 3, 4, 5, 10].map(
  (size) => [String(size), size === 1 ? "Individuals" : `X̄/R of ${size}`] as const,
);

function Signals({ study }: { study: Study }) {
  const broken = study.location.violations.flatMap((violation) => violation.rules);
  return (
    <ul class="legend">
      <li class="bad">
        <b>✕</b> out of tolerance
      </li>
      <li class="warn">
        <b>○</b> {broken.length > 0 ? "breaks a Nelson rule:" : "no Nelson rule is broken"}
      </li>
      {NELSON_RULES.map((pattern, index) => {
        const times = broken.filter((rule) => rule === index + 1).length;
        return times > 0 && <li key={pattern}>{`${index + 1}. ${pattern} (${times}×)`}</li>;
      })}
    </ul>
  );
}

function Charts({ trend, name }: { trend: Trend; name: string }) {
  const { study, samples, truncated, limits_changed } = trend;
  const scale = scaleOf(samples.at(-1));
  const unit = scale.unit && ` (${scale.unit})`;
  const { location, spread } = useMemo(() => controlCharts(trend, name, scale), [trend, scale.unit]);
  const out = samples.filter((sample) => sample.status === "out").length;
  const { cp, cpk, pp, ppk, sigma_overall } = study.capability;
  const tooFew = <Empty title="Too few values for this chart" />;
  const tools = (
    <>
      {limits_changed && <span class="tag">the limits changed; the newest are used</span>}
      <SourceTag of={trend} />
      <Select
        name="Chart"
        value={String(study.subgroup)}
        options={SUBGROUPS}
        onChange={(subgroup) => amend({ subgroup })}
      />
    </>
  );
  return (
    <>
      <div class="figures">
        <Figure name="Parts" value={count(study.count)} note={truncated ? "the newest only" : "in the filter"} />
        <Figure name="Out" value={count(out)} note={percent(out / study.count, 1)} tone={out > 0 ? "bad" : undefined} />
        <Figure name={`Mean${unit}`} value={quantity(study.mean, scale)} note={`σ ${quantity(sigma_overall, scale)}`} />
        {Object.entries({ Cp: cp, Cpk: cpk, Pp: pp, Ppk: ppk }).map(([index, value]) => (
          <Capability key={index} name={index} value={value} study={study} />
        ))}
      </div>
      <Panel title={name + unit} class="location" tools={tools}>
        {location.points.length > 0 ? <SeriesChart series={location} name="Control chart" /> : tooFew}
        <Signals study={study} />
      </Panel>
      <Panel title={study.subgroup === 1 ? "Moving range" : "Range"}>
        {spread.points.length > 0 ? <SeriesChart series={spread} name="Range chart" /> : tooFew}
      </Panel>
      <Panel title="Histogram">
        <Histogram study={study} scale={scale} />
      </Panel>
    </>
  );
}

export function StudyView({ series, name, filter }: { series: Series; name: string; filter: JobFilter }) {
  const subgroup = route.value.query["subgroup"] ?? "1";
  const load = useLoad(
    (abort) => statistics.trend(series.id, filter, subgroup, abort),
    [series.id, filter, subgroup],
    revision.value,
  );
  return (
    <div class="study">
      <Loaded load={load}>
        {(trend) =>
          trend.samples.length > 0 ? (
            <Charts trend={trend} name={name} />
          ) : (
            <Empty icon="trend" title={`No value of ${name} matches this filter`} />
          )
        }
      </Loaded>
    </div>
  );
}
