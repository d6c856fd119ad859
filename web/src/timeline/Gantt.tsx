import { useEffect, useRef, useState } from "preact/hooks";
import type { Span, SpanKind } from "../api/record";
import { duration, roundUp } from "../state/format";
import { appliedTheme, color } from "../state/preferences";
import { freshContext, useSize } from "../ui/measure";
import { ACTIVITIES, explained, nearestIndex, spanAt, type Lane } from "./lanes";

/** As `--lane` in the stylesheet. */
const LANE_HEIGHT = 46;
const BAR_HEIGHT = 28;
const AXIS_HEIGHT = 22;

type Context = CanvasRenderingContext2D;

interface Window {
  from: number;
  to: number;
}

function paintAxis(context: Context, { from, to }: Window, width: number, height: number): void {
  const step = roundUp(((to - from) / width) * 80);
  const [line, ink] = [color("line"), color("muted")];
  for (let tick = Math.ceil(from / step); tick * step <= to; tick++) {
    const x = Math.round(((tick * step - from) / (to - from)) * width);
    context.fillStyle = line;
    context.fillRect(x, 0, 1, height);
    context.fillStyle = ink;
    const text = `${Number((tick * step).toFixed(3))} s`;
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
  const colors = Object.fromEntries(Object.keys(ACTIVITIES).map((kind) => [kind, color(`span-${kind}`)]));
  const place = (time: number) => Math.max(0, Math.min(width, ((time - from) / (to - from)) * width));
  let painted = -1;
  for (let index = nearestIndex(lane, from), span; (span = lane.spans[index]) && span.start < to; index++) {
    const [left, right] = [Math.floor(place(span.start)), Math.ceil(place(span.end))];
    // Many spans can share one pixel. A wait is drawn even then.
    if (span.end < from || (right <= painted && span.kind !== "wait")) continue;
    painted = right;
    context.fillStyle = colors[span.kind]!;
    context.fillRect(left, y, Math.max(1, right - left), BAR_HEIGHT);
    if (span.kind === "wait" && right - left > 3) paintWait(context, span, left, y, right - left);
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
              {ACTIVITIES[hover.span.kind]} {duration(hover.span.end - hover.span.start)}, line {hover.span.line}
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
      {(Object.keys(ACTIVITIES) as SpanKind[]).map((kind) => (
        <li key={kind}>
          <i class={kind} style={{ backgroundColor: `var(--span-${kind})` }} />
          {kind}
        </li>
      ))}
    </ul>
  );
}
