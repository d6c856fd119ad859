import type { Study } from "../api/statistics";
import { count, quantity, type Scale } from "../state/format";

/** Percent of the picture's height. */
const BASE = 86;
const TALLEST = 72;

/** The distribution of a characteristic between its limits. */
export function Histogram({ study, scale }: { study: Study; scale: Scale }) {
  const { start, width, counts } = study.histogram;
  const { lower, upper } = study.limits;
  const [low, high] = [Math.min(start, lower ?? start), Math.max(start + width * counts.length, upper ?? start)];
  const share = (length: number) => (length / (high - low)) * 80;
  const x = (value: number) => `${10 + share(value - low)}%`;
  const most = Math.max(...counts);

  const bar = (values: number, bin: number) => {
    const [from, height] = [start + bin * width, (values / most) * TALLEST];
    const isOut = from + width / 2 > (upper ?? Infinity) || from + width / 2 < (lower ?? -Infinity);
    return (
      <rect
        class={isOut ? "bad" : ""}
        x={x(from)}
        y={`${BASE - height}%`}
        width={`${Math.max(0.3, share(width) * 0.9)}%`}
        height={`${height}%`}
      >
        <title>{`${count(values, "part")} from ${quantity(from, scale)} to ${quantity(from + width, scale)}`}</title>
      </rect>
    );
  };
  const limit = (name: string, value: number | null) =>
    value !== null && (
      <g class="bad">
        <line x1={x(value)} x2={x(value)} y1="12%" y2={`${BASE}%`} />
        <text x={x(value)} y="9%">
          {name} {quantity(value, scale)}
        </text>
      </g>
    );
  return (
    <div class="plot">
      <svg aria-label="Histogram">
        {counts.map(bar)}
        <line x1="4%" x2="96%" y1={`${BASE}%`} y2={`${BASE}%`} />
        {limit("LSL", lower)}
        {limit("USL", upper)}
        {[low, (low + high) / 2, high].map((value) => (
          <text x={x(value)} y="95%">
            {quantity(value, scale)}
          </text>
        ))}
      </svg>
    </div>
  );
}
