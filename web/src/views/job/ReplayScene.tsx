import { useMemo } from "preact/hooks";
import type { CarriageBody, Layout } from "../../api/layout";
import type { Track } from "../../results/hits";
import type { Part } from "../../results/part";
import { machineScene } from "../../scene/machine";
import type { ShownModel } from "../../scene/model";
import { poseAt, trailOf } from "../../scene/pose";
import { boundsOfCloud, cloud } from "../../scene/shapes";
import { stageOf } from "../../scene/stage";
import { Viewport } from "../../scene/Viewport";
import { countUntil, type Lane } from "../../timeline/lanes";

interface Props {
  layout: Layout;
  hits: Track[];
  bodies: CarriageBody[] | undefined;
  part: Part;
  model: ShownModel | undefined;
  lanes: Lane[];
  time: number;
}

/** The cell at one moment of a job, with the hits taken until then. */
export function ReplayScene({ layout, hits, bodies, part, model, lanes, time }: Props) {
  const trails = useMemo(() => hits.map((track) => trailOf(layout, track, lanes)), [layout, hits, lanes]);
  const stage = useMemo(
    () =>
      stageOf(
        layout,
        lanes.flatMap((lane) => (lane.isTable ? [] : boundsOfCloud(lane.places))),
      ),
    [layout, lanes],
  );
  const scene = useMemo(() => {
    const taken = trails.map((dots, index) => ({ ...dots, count: countUntil(hits[index]!.times, time) }));
    const outlines = part.groups.map((group) => cloud("lines", group.outlines, "outline", 1));
    const worn = bodies?.filter((body) => body.time <= time);
    return machineScene(stage, { pose: poseAt(lanes, time), bodies: worn, model, onPart: [...outlines, ...taken] });
  }, [stage, trails, bodies, part, model, time]);
  return <Viewport scene={scene} name="The cell at the chosen moment" />;
}
