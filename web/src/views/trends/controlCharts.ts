// A study's charts as points and lines, each point tied to its job.

import type { Chart, Trend } from "../../api/statistics";
import type { ChartPoint, Level, Series } from "../../charts/SeriesChart";
import type { Scale } from "../../state/format";
import { link } from "../../state/route";

export const NELSON_RULES = [
  "a point beyond 3σ",
  "nine in a row on one side",
  "six in a row rising or falling",
  "fourteen in a row alternating",
  "two of three beyond 2σ",
  "four of five beyond 1σ",
  "fifteen in a row within 1σ",
  "eight in a row beyond 1σ, on both sides",
];

function controlLevels({ control }: Chart): Level[] {
  if (!control) return [];
  return [
    { name: "UCL", value: control.upper, color: "warn", dashed: true },
    { name: "LCL", value: control.lower, color: "warn", dashed: true },
    { name: "Mean", value: control.center, color: "muted" },
  ];
}

export function controlCharts(
  { study, samples }: Trend,
  name: string,
  scale: Scale,
): { location: Series; spread: Series } {
  const { subgroup, limits } = study;
  const isIndividual = subgroup === 1;

  /** A point stands for the last job that went into it; a moving range is `lag` values behind its chart. */
  function series(chart: Chart, lag: number, specified: Level[]): Series {
    const broken = new Map(chart.violations.map(({ index, rules }) => [index, rules]));
    const points = chart.points.map((value, index): ChartPoint => {
      const { job, time, serial, lot, status } = samples[(index + 1) * subgroup - 1 + lag]!;
      const isOut = status === "out" && isIndividual && chart === study.location;
      const notes = [
        [isIndividual ? `Job ${job}` : `${subgroup} parts, to job ${job}`, serial, lot && `lot ${lot}`]
          .filter(Boolean)
          .join(" · "),
        ...(isOut ? ["Out of tolerance"] : []),
        ...(broken.get(index) ?? []).map((rule) => `Rule ${rule}: ${NELSON_RULES[rule - 1]}`),
      ];
      const flag = isOut ? "out" : broken.has(index) ? "signal" : undefined;
      return { value: value * scale.factor, time, notes, flag, href: link(["jobs", job], { characteristic: name }) };
    });
    const levels = [...specified, ...controlLevels(chart)].map((level) => ({
      ...level,
      value: level.value * scale.factor,
    }));
    return { points, levels, digits: scale.digits };
  }

  // Specification limits are for single parts, so a chart of means does not show them.
  const specified = Object.entries(isIndividual ? { USL: limits.upper, LSL: limits.lower } : {}).flatMap(
    ([caption, value]) => (value == null ? [] : [{ name: caption, value, color: "bad" }]),
  );
  return { location: series(study.location, 0, specified), spread: series(study.spread, Number(isIndividual), []) };
}
