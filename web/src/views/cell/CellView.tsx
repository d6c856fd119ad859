import { useMemo, useState } from "preact/hooks";
import type { CellStatus } from "../../api/cell";
import { bareLayout, carriageColor } from "../../scene/stage";
import { ProgramPanel } from "../../source/ProgramPanel";
import { conditionOf } from "../../state/condition";
import { coarse, count, fixed, withUnit } from "../../state/format";
import { status } from "../../state/live";
import { Panel, useTitle } from "../../ui/layout";
import { Loading } from "../../ui/states";
import { Attention } from "./Attention";
import { Devices } from "./Devices";
import { Headline } from "./Headline";
import { LiveScene } from "./LiveScene";
import { Queue, RecentParts } from "./Queue";

function Readings({ now }: { now: CellStatus }) {
  return (
    <>
      {Object.entries(now.temperatures).map(([name, celsius]) => (
        <span key={name}>
          {name} {fixed(celsius, 1)} °C
        </span>
      ))}
      {now.job && now.clearance !== null && <span>Clearance {withUnit(now.clearance, coarse())}</span>}
      {now.job && <span>{count(now.hits, "hit")}</span>}
      {now.simulated && <span class="tag">simulated</span>}
    </>
  );
}

function Cell({ now }: { now: CellStatus }) {
  useTitle(conditionOf(now).text);
  const [followed, follow] = useState<string>();
  const names = now.carriages.map((carriage) => carriage.name);
  // Every poll brings a new copy of the same layout, and the scene is built again only when it differs.
  const layout = useMemo(() => now.layout ?? bareLayout(names), [JSON.stringify(now.layout ?? names)]);
  const markers = [...now.carriages, ...now.tables].flatMap(({ name, activity }) =>
    activity?.line ? [{ name, file: activity.file, line: activity.line, color: carriageColor(layout, name) }] : [],
  );
  return (
    <>
      <Headline now={now} />
      <Attention now={now} />
      <div class="cell fill">
        <div class="column">
          <Panel title={now.name ?? "Cell"} class="scene" tools={<Readings now={now} />}>
            <LiveScene now={now} layout={layout} />
          </Panel>
          <Devices now={now} layout={layout} />
        </div>
        <div class="column">
          {now.job && <ProgramPanel job={now.job} markers={markers} followed={followed} onFollow={follow} />}
          <Queue now={now} />
          <RecentParts most={now.job ? 4 : 20} />
        </div>
      </div>
    </>
  );
}

export function CellView() {
  return status.value ? <Cell now={status.value} /> : <Loading />;
}
