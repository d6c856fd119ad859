import { useMemo } from "preact/hooks";
import { fileNamed, type ProgramVersion, type Sources } from "../../api/programs";
import type { Diagnostic } from "../../api/record";
import { machineScene } from "../../scene/machine";
import { around, cloud } from "../../scene/shapes";
import { stageOf } from "../../scene/stage";
import { Viewport } from "../../scene/Viewport";
import { Diagnostics } from "../../source/Diagnostics";
import type { Findings } from "../../source/remarks";
import { Source } from "../../source/Source";
import { status } from "../../state/live";
import { useModel } from "../../state/model";
import { amend, linkHere, route } from "../../state/route";
import { Select } from "../../ui/inputs";
import { Panel } from "../../ui/layout";

/** Millimetres around the tips in the close-up of a hazard. */
const HAZARD_ROOM = 250;

/** The carriages where a hazard arises, in today's cell and with the version's model. */
function Hazard({ finding, stored }: { finding: Diagnostic; stored: ProgramVersion | undefined }) {
  const model = useModel(stored?.name, stored?.version);
  const scene = useMemo(() => {
    const layout = status.peek()?.layout;
    if (!layout) return undefined;
    const places = finding.places ?? [];
    const tips = places.map((place) => place.position);
    const pose = Object.fromEntries(places.map(({ device, position }) => [device.toUpperCase(), position]));
    const { shapes, labels, extent, caption } = machineScene(stageOf(layout, tips), { pose, model, onPart: [] });
    const marks = cloud("dots", tips, "bad", 9);
    const label = { at: tips[0]!, text: `✕ ${finding.code}, line ${finding.line}`, color: "bad" };
    return {
      shapes: [...shapes, marks],
      labels: [label, ...labels],
      extent: [...extent, ...tips],
      closeUp: around(tips, HAZARD_ROOM),
      caption: ["Probes are drawn straight, and tables at zero", caption].filter(Boolean).join("\n"),
    };
  }, [finding, model]);
  return scene ? (
    <Panel title="Where it happens" class="grow">
      <Viewport scene={scene} name="The carriages at the hazard" />
    </Panel>
  ) : null;
}

interface Props {
  files: Sources;
  diagnostics: Diagnostic[];
  /** Unless it was refused. */
  stored?: ProgramVersion;
}

/** A program's files with what the checker and the verifier found: in the text, as a list, and in the cell. */
export function SourceTab({ files, diagnostics, stored }: Props) {
  const { query } = route.value;
  // Unless the URL names a place, the first error shows, in whichever file it is.
  const firstError = query["line"] ? undefined : diagnostics.find((diagnostic) => diagnostic.severity === "error");
  const file = fileNamed(files, query["file"] ?? firstError?.file);
  const findings = useMemo(
    (): Findings => ({ diagnostics, isHere: (name) => fileNamed(files, name) === file }),
    [diagnostics, files, file],
  );
  const own = diagnostics.filter((diagnostic) => findings.isHere(diagnostic.file));
  const line = Number(query["line"]) || (own.find((diagnostic) => diagnostic.severity === "error")?.line ?? undefined);
  const placed = diagnostics.filter((diagnostic) => diagnostic.places?.length);
  const hazard = placed.find((finding) => finding.line === line && own.includes(finding)) ?? placed[0];

  const tools = files.length > 1 && (
    <Select
      name="File"
      value={file.name}
      options={files.map(({ name }) => [name, name])}
      onChange={(name) => amend({ file: name, line: undefined })}
    />
  );
  return (
    <div class={`grow ${diagnostics.length > 0 ? "with-findings" : "column"}`}>
      <Panel title="Source" class="grow" tools={tools}>
        <Source key={file.name} text={file.text} findings={findings} focus={line} />
      </Panel>
      {diagnostics.length > 0 && (
        <div class="column">
          <Panel title="Findings" class="findings">
            <Diagnostics
              of={diagnostics}
              linkTo={(finding) => linkHere({ file: finding.file ?? undefined, line: String(finding.line) })}
            />
          </Panel>
          {hazard && <Hazard finding={hazard} stored={stored} />}
        </div>
      )}
    </div>
  );
}
