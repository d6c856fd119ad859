import type { Characteristic } from "../../api/record";
import { used } from "../../results/characteristics";
import { percent } from "../../state/format";

/** How far past a limit the bar can go, as a share of the way to that limit. */
const OVERSHOOT = 1.4;

/** Where the value lies between its limits. A zone has only one, so its bar starts at the left. */
export function ToleranceBar({ of }: { of: Characteristic }) {
  const share = used(of);
  if (share === null) return null;
  const isZone = of.lower === null && share >= 0;
  const x = (value: number) => (isZone ? 14 + 72 * Math.min(value, 1.19) : 50 + 36 * value);
  const end = x(Math.max(-OVERSHOOT, Math.min(OVERSHOOT, share)));
  return (
    <span class={`tolerance ${of.status} ${Math.abs(share) > 0.75 ? "near" : ""}`}>
      <svg viewBox="0 0 100 16" aria-hidden="true">
        <rect class="band" x="14" y="3" width="72" height="10" />
        <rect x={Math.min(x(0), end)} y="5" width={Math.max(1.5, Math.abs(end - x(0)))} height="6" />
        <path d={isZone ? "M86 0v16M14 3v10" : "M14 0v16M86 0v16M50 3v10"} />
      </svg>
      {percent(Math.abs(share))}
    </span>
  );
}
