import { useMemo, useState } from "preact/hooks";
import { bulk } from "../../api/bulk";
import { jobs, type Job } from "../../api/jobs";
import type { Layout } from "../../api/layout";
import type { Span } from "../../api/record";
import type { Digest } from "../../results/digest";
import { bareLayout, carriageColor } from "../../scene/stage";
import { ProgramPanel } from "../../source/ProgramPanel";
import { stopwatch } from "../../state/format";
import { useLoad } from "../../state/load";
import { useJobModel } from "../../state/model";
import { Gantt, GanttLegend } from "../../timeline/Gantt";
import { spanAt, type Timeline } from "../../timeline/lanes";
import { usePlayback } from "../../timeline/playback";
import { Waits } from "../../timeline/Waits";
import { Icon } from "../../ui/Icon";
import { Segments } from "../../ui/inputs";
import { Panel } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { ReplayScene } from "./ReplayScene";

const factors = (values: number[]) => values.map((value) => [String(value), `×${value}`] as const);
const SPEEDS = factors([1, 5, 25]);
const ZOOMS = factors([1, 5, 25, 200]);

interface Props {
  job: Job;
  results: Digest;
  cell: Layout | null;
}

function Replay({ job, results, cell, timeline }: Props & { timeline: Timeline }) {
  const { lanes } = timeline;
  const end = Math.max(results.cycle_time, ...lanes.map((lane) => lane.ends.at(-1)!));
  const { time, speed, setSpeed, isPlaying, seek, toggle } = usePlayback(end);
  const [zoom, setZoom] = useState("1");
  const [followed, follow] = useState<string>();
  const load = useLoad((abort) => bulk.hits(job.id, null, abort), [job.id], job.hits);
  const bodies = useLoad((abort) => jobs.bodies(job.id, abort), [job.id], job.hits);
  const model = useJobModel(job);
  const layout = useMemo(
    () => cell ?? bareLayout(lanes.filter((lane) => !lane.isTable).map((lane) => lane.device)),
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
    const { file, line } = spanAt(lane, time) ?? {};
    return line ? [{ file, line, name: lane.device, color: carriageColor(layout, lane.device) }] : [];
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
      <span class="row">
        Zoom <Segments name="Zoom" value={zoom} options={ZOOMS} onChange={setZoom} />
      </span>
      <span class="row">
        Speed <Segments name="Speed" value={speed} options={SPEEDS} onChange={setSpeed} />
      </span>
    </>
  );
  return (
    <div class="replay">
      <Panel title="Replay">
        <Loaded load={load}>
          {(hits) => (
            <ReplayScene
              layout={layout}
              hits={hits}
              bodies={bodies.data}
              part={results.part}
              model={model}
              lanes={lanes}
              time={time}
            />
          )}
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
              {stopwatch(time, 1)} / {stopwatch(end, 1)}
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
  const load = useLoad((abort) => bulk.timeline(props.job.id, null, abort), [props.job.id], props.results);
  return <Loaded load={load}>{(timeline) => <Replay {...props} timeline={timeline} />}</Loaded>;
}
