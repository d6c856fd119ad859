import { useMemo } from "preact/hooks";
import { modelFilesOf, models } from "../../api/models";
import type { ProgramVersion } from "../../api/programs";
import { cloud, sampled, type Scene } from "../../scene/shapes";
import { Viewport } from "../../scene/Viewport";
import { may } from "../../state/live";
import { useAction } from "../../state/load";
import { useModel } from "../../state/model";
import { go, link } from "../../state/route";
import { Panel } from "../../ui/layout";
import { Empty, Problem } from "../../ui/states";

/** The part and the fixture that a version's jobs are guarded against. */
export function ModelTab({ program, onChanged }: { program: ProgramVersion; onChanged: () => void }) {
  const names = Object.keys(modelFilesOf(program));
  const model = useModel(program.name, program.version);
  const removal = useAction();
  const scene = useMemo((): Scene => {
    const shapes = (model?.bodies ?? []).map((body) => cloud("faces", body.corners, "model", 0));
    return { shapes, labels: [], extent: sampled(shapes), caption: model?.caption };
  }, [model]);
  if (names.length === 0) {
    return (
      <Empty icon="cell" title="This version has no model">
        Nothing keeps its probes from the part.{may("program") && " Drop STL, OBJ, 3MF or STEP files on this page."}
      </Empty>
    );
  }

  async function remove() {
    const { name, version } = await models.change(program, {});
    onChanged();
    go(link(["programs", name], { version, tab: "model" }));
  }
  const tools = (
    <>
      <span class="muted">{names.join(", ")}</span>
      {may("program") && (
        <button disabled={removal.busy} onClick={() => removal.run(remove)}>
          Make a version without it
        </button>
      )}
    </>
  );
  return (
    <Panel title="Model" class="grow" tools={tools}>
      <Problem error={removal.error} />
      <Viewport scene={scene} name="The part and its fixture" />
    </Panel>
  );
}
