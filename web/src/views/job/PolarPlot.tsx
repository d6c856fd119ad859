import { roundUp } from "../../charts/steps";
import { angleOf, envelope, extremes, type Residual } from "../../results/geometry";
import { signed, withUnit } from "../../state/format";

const RADIUS = 62;
const RING_GAP = 15;

/** Roundness: each hit's distance from the fitted circle, magnified. */
export function PolarPlot({ residuals }: { residuals: Residual[] }) {
  const [low, high] = extremes(residuals.map((hit) => hit.value));
  const step = roundUp(Math.max(-low, high, 1e-4) / 2);
  const at = (angle: number, value: number) => {
    const radius = RADIUS + (value / step) * RING_GAP;
    return [radius * Math.cos(angle), -radius * Math.sin(angle)];
  };
  const hits = envelope(residuals).sort((a, b) => angleOf(a) - angleOf(b));
  // Between sparse hits the trace eases along the circle rather than cut the chord.
  const trace = hits.flatMap((hit, index) => {
    const next = hits[(index + 1) % hits.length]!;
    const gap = (angleOf(next) - angleOf(hit) + 2 * Math.PI) % (2 * Math.PI);
    const steps = Math.ceil(gap / 0.08) || 1;
    return Array.from({ length: steps }, (_, n) =>
      at(
        angleOf(hit) + (gap * n) / steps,
        hit.value + (next.value - hit.value) * Math.sin((n / steps) * (Math.PI / 2)) ** 2,
      ),
    );
  });
  return (
    <figure class="form-plot">
      <svg viewBox="-100 -100 200 200" aria-label="Polar plot of roundness">
        <path class="grid" d="M-98 0H98M0-98V98" />
        {[-2, -1, 0, 1, 2].map((ring) => (
          <circle class={ring ? "grid" : "reference"} r={RADIUS + ring * RING_GAP} />
        ))}
        <polygon class="trace" points={trace.join(" ")} />
        {hits.length <= 72 &&
          hits.map((hit) => at(angleOf(hit), hit.value)).map(([x, y]) => <circle class="hit" cx={x} cy={y} r="2.6" />)}
      </svg>
      <figcaption>
        {signed(low)} to {signed(high)} from the fitted circle; rings {withUnit(step)} apart
      </figcaption>
    </figure>
  );
}
