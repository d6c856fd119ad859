import { useEffect, useMemo, useState } from "preact/hooks";
import type { Hit, Results, Span, Xyz } from "../../api/record";
import type { Layout } from "../../api/layout";
import { jobs, type Job } from "../../api/jobs";
import { machineScene } from "../../scene/machine";
import { poseAt, trailsOf } from "../../scene/pose";
import { bareLayout, carriageColor, stageOf } from "../../scene/stage";
import { Viewport } from "../../scene/Viewport";
import { ProgramPanel } from "../../source/ProgramPanel";
import { count, duration, fixed } from "../../state/format";
import { useLoad } from "../../state/load";
import { Gantt, GanttLegend } from "../../timeline/Gantt";
import { countUntil, explained, isTable, lanesOf, spanAt, type Lane } from "../../timeline/lanes";
import { Icon } from "../../ui/Icon";
import { Segments } from "../../ui/inputs";
import { Panel } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { Table, type Column } from "../../ui/Table";
import { outlinesOf } from "./part";

const factors = (values: number[]) => values.map((value) => [String(value), `×${value}`] as const);
const SPEEDS = factors([1, 5, 25]);
const ZOOMS = factors([1, 5, 25, 200]);

/** A clock that runs from 0 to `end` at some speed, and can be set. */
function usePlayback(end: number) {
  const [time, setTime] = useState(0);
  const [speed, setSpeed] = useState("5");
  const [isOn, setOn] = useState(false);
  const isPlaying = isOn && time < end;
  useEffect(() => {
    if (!isPlaying) return;
    let last = performance.now();
    let frame = requestAnimationFrame(function advance() {
      const elapsed = (performance.now() - last) / 1000;
      last = performance.now();
      setTime((old) => Math.min(end, old + elapsed * Number(speed)));
      frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  }, [isPlaying, speed, end]);
  function seek(to: number) {
    setOn(false);
    setTime(Math.max(0, Math.min(end, to)));
  }
  function toggle() {
    if (time >= end) setTime(0);
    setOn(!isPlaying);
  }
  return { time, speed, setSpeed, isPlaying, seek, toggle };
}

function Machine(props: { layout: Layout; hits: Hit[]; results: Results; lanes: Lane[]; time: number }) {
  const { layout, hits, results, lanes, time } = props;
  const trails = useMemo(() => trailsOf(layout, hits, lanes), [layout, hits, lanes]);
  const outlines = useMemo(() => outlinesOf(results.features), [results]);
  const stage = useMemo(
    () =>
      stageOf(
        layout,
        lanes.flatMap((lane) => (isTable(lane) ? [] : lane.spans.map((span) => span.to as Xyz))),
      ),
    [layout, lanes],
  );
  const scene = useMemo(() => {
    const taken = trails.map(({ dots, times }) => ({ ...dots, count: countUntil(times, time, (at) => at) }));
    return machineScene(stage, { pose: poseAt(lanes, time), onPart: [outlines, ...taken] });
  }, [stage, trails, time]);
  return <Viewport scene={scene} name="The cell at the chosen moment" />;
}

function Waits({ timeline, onPick }: { timeline: Span[]; onPick: (wait: Span) => void }) {
  const length = (span: Span) => span.end - span.start;
  const waits = useMemo(
    () => timeline.filter((span) => span.kind === "wait").sort((a, b) => length(b) - length(a)),
    [timeline],
  );
  const columns: Column<Span>[] = [
    { name: "Device", width: 110, cell: (wait) => wait.device },
    { name: "Waited", cell: (wait) => explained(wait.reason) },
    { name: "From", width: 110, class: "number", cell: (wait) => `${fixed(wait.start, 1)} s` },
    { name: "Length", width: 110, class: "number", cell: (wait) => duration(length(wait)) },
    {
      name: "Program",
      width: 120,
      cell: (wait) => (
        <button class="plain link" onClick={() => onPick(wait)}>
          line {wait.line}
        </button>
      ),
    },
  ];
  return (
    <Panel title="Waits" class="waits" tools={waits.length > 1 && `${count(waits.length, "wait")}, longest first`}>
      {waits.length > 0 ? (
        <Table columns={columns} rows={waits} onPick={onPick} />
      ) : (
        <Empty icon="check" title="No device had to wait" />
      )}
    </Panel>
  );
}

interface Props {
  job: Job;
  results: Results;
  cell: Layout | null;
}

function Replay({ job, results, cell, timeline }: Props & { timeline: Span[] }) {
  const lanes = useMemo(() => lanesOf(timeline), [timeline]);
  const end = Math.max(results.cycle_time, ...lanes.map((lane) => lane.spans.at(-1)!.end));
  const { time, speed, setSpeed, isPlaying, seek, toggle } = usePlayback(end);
  const [zoom, setZoom] = useState("1");
  const [followed, follow] = useState<string>();
  const load = useLoad((abort) => jobs.hits(job.id, null, abort), [job.id], job.hits);
  const layout = useMemo(
    () => cell ?? bareLayout(lanes.filter((lane) => !isTable(lane)).map((lane) => lane.device)),
    [cell, lanes],
  );
  if (lanes.length === 0) {
    return (
      <Empty icon="clock" title="This job has no timeline">
        It has not moved anything yet, or its results were imported.
      </Empty>
    );
  }

  const markers = lanes.flatMap((lane) => {
    const line = spanAt(lane, time)?.line;
    return line ? [{ line, name: lane.device, color: carriageColor(layout, lane.device) }] : [];
  });
  function pick(at: number, span: Span | undefined) {
    seek(at);
    if (span) follow(span.device);
  }
  function showWait(wait: Span) {
    pick((wait.start + wait.end) / 2, wait);
    document.querySelector(".replay .program")?.scrollIntoView({ block: "nearest" });
  }
  // A zoomed chart shows the page that the playhead is on.
  const page = end / Number(zoom);
  const from = page * Math.min(Number(zoom) - 1, Math.floor(time / page));

  const tools = (
    <>
      <GanttLegend />
      Zoom <Segments name="Zoom" value={zoom} options={ZOOMS} onChange={setZoom} />
      Speed <Segments name="Speed" value={speed} options={SPEEDS} onChange={setSpeed} />
    </>
  );
  return (
    <div class="replay">
      <Panel title="Replay">
        <Loaded load={load}>
          {(hits) => <Machine layout={layout} hits={hits} results={results} lanes={lanes} time={time} />}
        </Loaded>
      </Panel>
      <ProgramPanel job={job} markers={markers} followed={followed} onFollow={follow} />
      <Panel title="Timeline" class="timeline" tools={tools}>
        <div class="transport">
          <div class="row">
            <button class="primary" onClick={toggle}>
              <Icon name={isPlaying ? "pause" : "play"} />
              {isPlaying ? "Pause" : "Play"}
            </button>
            <span>
              {fixed(time, 1)} / {fixed(end, 1)} s
            </span>
          </div>
          <input
            type="range"
            aria-label="Time"
            step="any"
            max={end}
            value={time}
            onInput={(event) => seek(event.currentTarget.valueAsNumber)}
          />
        </div>
        <Gantt lanes={lanes} from={from} to={from + page} time={time} onPick={pick} />
      </Panel>
      <Waits timeline={timeline} onPick={showWait} />
    </div>
  );
}

/** The timeline is most of a job's data, so it is fetched only here. */
export function ReplayTab(props: Props) {
  const load = useLoad((abort) => jobs.timeline(props.job.id, null, abort), [props.job.id], props.results);
  return <Loaded load={load}>{(timeline) => <Replay {...props} timeline={timeline} />}</Loaded>;
}
