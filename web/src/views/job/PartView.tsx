import { useMemo, useState } from "preact/hooks";
import { bulk } from "../../api/bulk";
import type { Job } from "../../api/jobs";
import type { Feature } from "../../api/record";
import { roundUp } from "../../charts/steps";
import type { Digest } from "../../results/digest";
import { partScene, withModel, withSelection } from "../../results/part";
import { Viewport } from "../../scene/Viewport";
import { useLoad } from "../../state/load";
import { useJobModel } from "../../state/model";
import { Panel } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { DeviationScale } from "./DeviationScale";

const MAGNIFICATIONS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

interface Props {
  job: Job;
  results: Digest;
  selected: Feature | undefined;
}

export function PartView({ job, results, selected }: Props) {
  const { part } = results;
  const [chosen, setChosen] = useState<number>();
  const magnification = chosen ?? roundUp(part.magnification);
  const whole = useMemo(() => partScene(part, magnification), [part, magnification]);
  const model = useJobModel(job);
  const bodies = model?.bodies.map((body) => body.corners) ?? [];
  const shade = async () => (bodies.length > 0 ? bulk.shaded(bodies, part.spots) : undefined);
  const shading = useLoad(
    shade,
    [job.id],
    useMemo(() => ({}), [model, part]),
  ).data;
  // A whisker that points into the material is hidden by it.
  const [isModelOn, setModelOn] = useState(true);
  const shown = isModelOn ? shading : undefined;
  const scene = useMemo(
    () => withSelection(shown ? withModel(whole, shown, model?.caption) : whole, selected),
    [whole, shown, selected],
  );

  const tools = (
    <>
      {shading && (
        <label class="slider">
          <input type="checkbox" checked={isModelOn} onChange={() => setModelOn(!isModelOn)} />
          Model
        </label>
      )}
      <label class="slider">
        Deviations ×{magnification}
        <input
          type="range"
          max={MAGNIFICATIONS.length - 1}
          value={MAGNIFICATIONS.indexOf(magnification)}
          onInput={(event) => setChosen(MAGNIFICATIONS[event.currentTarget.valueAsNumber])}
        />
      </label>
    </>
  );
  return (
    <Panel title="Part" class="part" tools={tools}>
      {results.features.length > 0 ? (
        <Viewport scene={scene} name="The part with its deviations" />
      ) : (
        <Empty icon="cell" title="No features measured" />
      )}
      {shown && part.spots.length > 0 && <DeviationScale limit={shown.limit} />}
    </Panel>
  );
}
