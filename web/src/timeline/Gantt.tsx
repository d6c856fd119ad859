import { useEffect, useRef, useState } from "preact/hooks";
import { SPAN_KINDS, type Span } from "../api/record";
import { roundUp } from "../charts/steps";
import { duration, placeOf, stopwatch } from "../state/format";
import { appliedTheme } from "../state/preferences";
import { color, freshContext } from "../ui/canvas";
import { useSize } from "../ui/size";
import { nearestIndex, spanAt, spanOf, type Lane } from "./lanes";
import { ACTIVITIES, explained } from "./words";

/** As `--lane` in the stylesheet. */
const LANE_HEIGHT = 46;
const BAR_HEIGHT = 28;
const AXIS_HEIGHT = 22;
/** Seconds between ticks that are round on a clock. */
const CLOCK_STEPS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600];

type Context = CanvasRenderingContext2D;

interface Window {
  from: number;
  to: number;
}

function paintAxis(context: Context, { from, to }: Window, width: number, height: number): void {
  const least = ((to - from) / width) * 80;
  const step =
    least <= 10 ? roundUp(least) : (CLOCK_STEPS.find((seconds) => seconds >= least) ?? 3600 * roundUp(least / 3600));
  const digits = Math.max(0, Math.ceil(-Math.log10(step)));
  const [line, ink] = [color("line"), color("muted")];
  for (let tick = Math.ceil(from / step); tick * step <= to; tick++) {
    const x = Math.round(((tick * step - from) / (to - from)) * width);
    context.fillStyle = line;
    context.fillRect(x, 0, 1, height);
    context.fillStyle = ink;
    const text = stopwatch(tick * step, digits);
    if (x + 4 + context.measureText(text).width < width) context.fillText(text, x + 4, height - AXIS_HEIGHT / 2);
  }
}

/** A wait is hatched and says why, as far as there is room. */
function paintWait(context: Context, span: Span, x: number, y: number, width: number): void {
  context.save();
  context.beginPath();
  context.rect(x, y, width, BAR_HEIGHT);
  context.clip();
  context.beginPath();
  for (let offset = -BAR_HEIGHT; offset < width; offset += 7) {
    context.moveTo(x + offset, y + BAR_HEIGHT);
    context.lineTo(x + offset + BAR_HEIGHT, y);
  }
  context.strokeStyle = color("hatch");
  context.stroke();
  context.fillStyle = color("text");
  const caption = [explained(span.reason), span.reason].find(
    (text = "") => context.measureText(text).width < width - 10,
  );
  context.fillText(caption ?? "", x + 6, y + BAR_HEIGHT / 2);
  context.restore();
}

function paintLane(context: Context, lane: Lane, y: number, { from, to }: Window, width: number): void {
  const colors = SPAN_KINDS.map((kind) => color(`span-${kind}`));
  const place = (time: number) => Math.max(0, Math.min(width, ((time - from) / (to - from)) * width));
  let [painted, paintedWait] = [-1, -1];
  for (let index = nearestIndex(lane, from); lane.starts[index]! < to; index++) {
    const right = Math.ceil(place(lane.ends[index]!));
    const isWait = SPAN_KINDS[lane.kinds[index]!] === "wait";
    // Many spans can share one pixel. A wait is drawn even then.
    if (lane.ends[index]! < from || right <= (isWait ? paintedWait : painted)) continue;
    const left = Math.floor(place(lane.starts[index]!));
    painted = right;
    if (isWait) paintedWait = right;
    context.fillStyle = colors[lane.kinds[index]!]!;
    context.fillRect(left, y, Math.max(1, right - left), BAR_HEIGHT);
    if (isWait && right - left > 3) paintWait(context, spanOf(lane, index), left, y, right - left);
  }
}

interface Props extends Window {
  lanes: Lane[];
  /** Where the playhead stands. */
  time?: number;
  onPick?: (time: number, span: Span | undefined) => void;
}

/** What each device did between two times. */
export function Gantt({ lanes, from, to, time, onPick }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useSize(canvas);
  const [hover, setHover] = useState<{ span: Span; x: number; y: number }>();

  useEffect(() => {
    if (!size.width || !canvas.current || to <= from) return;
    const context = freshContext(canvas.current, size);
    paintAxis(context, { from, to }, size.width, size.height);
    const top = (index: number) => index * LANE_HEIGHT + (LANE_HEIGHT - BAR_HEIGHT) / 2;
    lanes.forEach((lane, index) => paintLane(context, lane, top(index), { from, to }, size.width));
  }, [lanes, from, to, size, appliedTheme.value]);

  function point({ offsetX, offsetY, buttons }: PointerEvent) {
    const at = from + (offsetX / size.width) * (to - from);
    const lane = lanes[Math.floor(offsetY / LANE_HEIGHT)];
    const span = lane && spanAt(lane, at);
    setHover(span && { span, x: offsetX, y: offsetY });
    if (buttons) onPick?.(at, span);
  }

  return (
    <div class="gantt">
      <ul>
        {lanes.map((lane) => (
          <li key={lane.device}>
            <strong>{lane.device}</strong>
            <small>
              {duration(lane.busy)} busy, {duration(lane.waiting)} waiting
            </small>
          </li>
        ))}
      </ul>
      <div style={{ height: `${lanes.length * LANE_HEIGHT + AXIS_HEIGHT}px` }}>
        <canvas
          ref={canvas}
          aria-label="Gantt chart"
          onPointerDown={point}
          onPointerMove={point}
          onPointerLeave={() => setHover(undefined)}
        />
        {time !== undefined && <i class="playhead" style={{ left: `${((time - from) / (to - from)) * 100}%` }} />}
        {hover && (
          <div class="tooltip" style={{ left: `${Math.min(hover.x, size.width - 240)}px`, top: `${hover.y}px` }}>
            <strong>
              {ACTIVITIES[hover.span.kind]} {duration(hover.span.end - hover.span.start)}, {placeOf(hover.span)}
            </strong>
            {explained(hover.span.reason)}
          </div>
        )}
      </div>
    </div>
  );
}

export function GanttLegend() {
  return (
    <ul class="legend">
      {SPAN_KINDS.map((kind) => (
        <li key={kind}>
          <i class={kind} style={{ backgroundColor: `var(--span-${kind})` }} />
          {kind}
        </li>
      ))}
    </ul>
  );
}
