import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { dateTime, day, fixed } from "../state/format";
import { appliedTheme } from "../state/preferences";
import { go } from "../state/route";
import { canvasFont, color } from "../ui/canvas";
import { useSize } from "../ui/size";

export interface ChartPoint {
  value: number;
  time: string;
  /** The lines of its tooltip. */
  notes: string[];
  href: string;
  /** Drawn as a cross, or as a ring. */
  flag?: "out" | "signal" | undefined;
}

/** A named horizontal line. */
export interface Level {
  name: string;
  value: number;
  color: string;
  dashed?: boolean;
}

export interface Series {
  points: ChartPoint[];
  levels: Level[];
  digits: number;
}

function paintLevels({ ctx, bbox, valToPos }: uPlot, { levels, digits }: Series): void {
  const taken: number[] = [];
  Object.assign(ctx, { textAlign: "left", textBaseline: "middle", font: canvasFont(600), lineWidth: 1.25 });
  for (const level of levels) {
    const [y, right] = [
      valToPos(level.value, "y") + bbox.top / uPlot.pxRatio,
      (bbox.left + bbox.width) / uPlot.pxRatio,
    ];
    ctx.strokeStyle = ctx.fillStyle = color(level.color);
    ctx.setLineDash(level.dashed ? [5, 4] : []);
    ctx.beginPath();
    ctx.moveTo(bbox.left / uPlot.pxRatio, y);
    ctx.lineTo(right, y);
    ctx.stroke();
    if (taken.some((other) => Math.abs(other - y) < 12)) continue;
    taken.push(y);
    ctx.fillText(`${level.name} ${fixed(level.value, digits)}`, right + 8, y);
  }
  ctx.setLineDash([]);
}

function paintFlags({ ctx, bbox, valToPos }: uPlot, { points }: Series): void {
  const size = points.length > 300 ? 2.5 : 4;
  for (const flag of ["signal", "out"]) {
    ctx.beginPath();
    points.forEach((point, index) => {
      if (point.flag !== flag) return;
      const x = valToPos(index, "x") + bbox.left / uPlot.pxRatio;
      const y = valToPos(point.value, "y") + bbox.top / uPlot.pxRatio;
      if (flag === "signal") {
        ctx.moveTo(x + size, y);
        ctx.arc(x, y, size, 0, 2 * Math.PI);
        return;
      }
      for (const slope of [size, -size]) {
        ctx.moveTo(x - size, y - slope);
        ctx.lineTo(x + size, y + slope);
      }
    });
    Object.assign(ctx, { strokeStyle: color(flag === "out" ? "bad" : "signal"), lineWidth: size / 2 });
    ctx.stroke();
  }
}

function options(
  series: Series,
  onCursor: (index: number | undefined) => void,
): Omit<uPlot.Options, "width" | "height"> {
  const { points, levels, digits } = series;
  const axis = { stroke: color("muted"), font: canvasFont(400), ticks: { show: false } };
  const grid = { stroke: color("line"), width: 1 };
  const range: uPlot.Range.Function = (_, min, max) => {
    const values = [min, max, ...levels.map((level) => level.value)];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = Math.max((high - low) * 0.08, 2 * 10 ** -digits);
    return [low - margin, high + margin];
  };
  const isOneDay = day(points[0]!.time) === day(points.at(-1)!.time);
  const when = (index: number) => points[index] && (isOneDay ? dateTime : day)(points[index].time);
  return {
    legend: { show: false },
    padding: [12, levels.length > 0 ? 112 : 24, 0, 4],
    cursor: { y: false, drag: { x: false }, points: { size: 9 } },
    scales: { x: { time: false, range: [-0.5, points.length - 0.5] }, y: { range } },
    axes: [
      {
        ...axis,
        grid: { show: false },
        size: 30,
        space: isOneDay ? 170 : 110,
        values: (_, ticks) => ticks.map((tick) => when(tick) ?? ""),
      },
      { ...axis, grid, size: 72, values: (_, ticks) => ticks.map((tick) => fixed(tick, digits)) },
    ],
    series: [
      {},
      { stroke: color("accent"), width: 1.25, points: { show: points.length <= 300, size: 4, fill: color("accent") } },
    ],
    hooks: {
      setCursor: [(plot) => onCursor(plot.cursor.idx ?? undefined)],
      draw: [
        (plot) => {
          plot.ctx.save();
          plot.ctx.scale(uPlot.pxRatio, uPlot.pxRatio);
          paintLevels(plot, series);
          paintFlags(plot, series);
          plot.ctx.restore();
        },
      ],
    },
  };
}

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

/** Values in the order of measurement, at least one. The chart is a link to the job of the point under the cursor. */
export function SeriesChart({ series, name }: { series: Series; name: string }) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const size = useSize(box);
  const [cursor, setCursor] = useState<number>();
  const { points } = series;

  useEffect(() => {
    if (!size.width || !box.current) return;
    const data: uPlot.AlignedData = [points.map((_, index) => index), points.map((point) => point.value)];
    const chart = (plot.current = new uPlot({ ...size, ...options(series, setCursor) }, data, box.current));
    // Only a click inside the axes is a click on a point.
    chart.over.addEventListener("click", () => chart.cursor.idx != null && go(points[chart.cursor.idx]!.href));
    return () => chart.destroy();
  }, [series, size, appliedTheme.value]);

  function onKeyDown(event: KeyboardEvent) {
    const step = STEPS[event.key];
    if (!step || !plot.current) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(points.length - 1, (cursor ?? points.length) + step));
    plot.current.setCursor({ left: plot.current.valToPos(index, "x"), top: 1 });
  }

  const point = cursor === undefined ? undefined : points[cursor];
  const isLeft = (cursor ?? 0) < points.length / 2;
  return (
    <a
      class="chart"
      href={(point ?? points.at(-1))?.href}
      aria-label={`${name}. The arrow keys choose a point, and Enter opens its job.`}
      onKeyDown={onKeyDown}
      onClick={(event) => event.detail > 0 && event.preventDefault()}
    >
      <div ref={box} />
      {point && (
        <output class={`tooltip ${isLeft ? "at-right" : "at-left"}`}>
          <strong>{fixed(point.value, series.digits)}</strong>
          {[dateTime(point.time), ...point.notes].join("\n")}
        </output>
      )}
    </a>
  );
}
