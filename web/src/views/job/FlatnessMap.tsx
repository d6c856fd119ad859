import { useId } from "preact/hooks";
import { extremes, type Residual } from "../../results/geometry";
import { convexHull } from "../../scene/shapes";
import { scaleOf, signed } from "../../state/format";

const SIZE = 200;
const MARGIN = 12;
const CELL = 6.25;

/** The height between the hits, by inverse distance weighting. */
function heightAt(u: number, v: number, hits: Residual[]): number {
  let [sum, weights] = [0, 0];
  for (const hit of hits) {
    const weight = 1 / ((hit.u - u) ** 2 + (hit.v - v) ** 2 + 1) ** 2;
    sum += weight * hit.value;
    weights += weight;
  }
  return sum / weights;
}

/** Flatness: the height of the surface over its fitted plane, with the highest and the lowest hit marked. */
export function FlatnessMap({ residuals }: { residuals: Residual[] }) {
  const clip = useId();
  const [low, high] = extremes(residuals.map((hit) => hit.value));
  const [left, right] = extremes(residuals.map((hit) => hit.u));
  const [bottom, top] = extremes(residuals.map((hit) => hit.v));
  // Each side is stretched to fill the picture, or a long, narrow face would be a mere line.
  const stretch = (value: number, from: number, to: number) =>
    MARGIN + ((value - from) / (to - from || 1)) * (SIZE - 2 * MARGIN);
  const hits = residuals.map(({ u, v, value }) => ({ u: stretch(u, left, right), v: stretch(v, top, bottom), value }));
  const outline = convexHull(hits.map(({ u, v }) => [u, v])).join(" ");
  const full = Math.max(-low, high, 1e-5);

  const steps = Array.from({ length: SIZE / CELL }, (_, step) => step * CELL);
  const cell = (x: number, y: number) => {
    const share = heightAt(x + CELL / 2, y + CELL / 2, hits) / full;
    const fill = `color-mix(in oklab, var(--${share < 0 ? "low" : "high"}) ${Math.abs(share) * 100}%, var(--sunken))`;
    return <rect x={x} y={y} width={CELL} height={CELL} style={{ fill }} />;
  };
  const mark = (value: number, sign: string) => {
    const { u, v } = hits.find((hit) => hit.value === value)!;
    return (
      <text x={u} y={v}>
        {sign}
      </text>
    );
  };
  return (
    <figure class="form-plot">
      <svg viewBox={`0 0 ${SIZE} ${SIZE}`} aria-label="Flatness map">
        <clipPath id={clip}>
          <polygon points={outline} />
        </clipPath>
        <g clip-path={`url(#${clip})`} shape-rendering="crispEdges">
          {steps.flatMap((x) => steps.map((y) => cell(x, y)))}
        </g>
        <polygon class="reference" points={outline} />
        {hits.length <= 100 && hits.map(({ u, v }) => <circle class="probe" cx={u} cy={v} r="2" />)}
        {mark(high, "▲")}
        {mark(low, "▼")}
      </svg>
      <figcaption>
        ▼ {signed(low)} <i class="ramp" /> {signed(high)} ▲<br />
        {scaleOf().unit} from the fitted plane
      </figcaption>
    </figure>
  );
}
