import { useMemo, useState } from "preact/hooks";
import type { Feature } from "../../api/record";
import { roundUp } from "../../charts/steps";
import type { Digest } from "../../results/digest";
import { partScene, withSelection } from "../../results/part";
import { Viewport } from "../../scene/Viewport";
import { Panel } from "../../ui/layout";
import { Empty } from "../../ui/states";

const MAGNIFICATIONS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

export function PartView({ results, selected }: { results: Digest; selected: Feature | undefined }) {
  const { part } = results;
  const [chosen, setChosen] = useState<number>();
  const magnification = chosen ?? roundUp(part.magnification);
  const whole = useMemo(() => partScene(part, magnification), [part, magnification]);
  const scene = useMemo(() => withSelection(whole, selected), [whole, selected]);

  const slider = (
    <label class="slider">
      Deviations ×{magnification}
      <input
        type="range"
        max={MAGNIFICATIONS.length - 1}
        value={MAGNIFICATIONS.indexOf(magnification)}
        onInput={(event) => setChosen(MAGNIFICATIONS[event.currentTarget.valueAsNumber])}
      />
    </label>
  );
  return (
    <Panel title="Part" class="part" tools={slider}>
      {results.features.length > 0 ? (
        <Viewport scene={scene} name="The part with its deviations" />
      ) : (
        <Empty icon="cell" title="No features measured" />
      )}
    </Panel>
  );
}
