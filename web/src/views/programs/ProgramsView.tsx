import { programs, type ProgramVersion } from "../../api/programs";
import { dateTime } from "../../state/format";
import { may } from "../../state/live";
import { useLoad } from "../../state/load";
import { link } from "../../state/route";
import { Badge } from "../../ui/Badge";
import { Panel, useTitle } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { ProgramPage } from "./ProgramPage";
import { DropZone, Refusal, useUpload } from "./Upload";

function Library({ all, selected }: { all: ProgramVersion[]; selected: string | undefined }) {
  return (
    <nav class="picker" aria-label="Programs">
      {all.map(({ name, version, uploaded_at, diagnostics }) => (
        <a key={name} href={link(["programs", name])} aria-current={name === selected ? "true" : undefined}>
          <strong>{name}</strong>
          {diagnostics.some((diagnostic) => diagnostic.severity === "error") && <Badge of="error" text="Hazard" />}
          <small>
            v{version} · {dateTime(uploaded_at)}
          </small>
        </a>
      ))}
    </nav>
  );
}

export function ProgramsView({ name }: { name: string | undefined }) {
  const library = useLoad(programs.list, []);
  const selected = name ?? library.data?.[0]?.name;
  const upload = useUpload(library.data ?? [], selected, library.retry);
  const newest = library.data?.find((program) => program.name === selected)?.version;
  useTitle(selected ?? "Programs");
  return (
    <div class="beside fill" {...(may("program") && upload.dropTarget)}>
      <Panel title="Programs">
        <Loaded load={library}>
          {(all) => <Library all={all} selected={upload.refused ? undefined : selected} />}
        </Loaded>
        {may("program") && <DropZone upload={upload} />}
      </Panel>
      {upload.refused ? (
        <Refusal refused={upload.refused} onClose={upload.dismiss} />
      ) : selected ? (
        <ProgramPage key={selected} name={selected} newest={newest} onNewVersion={library.retry} />
      ) : (
        library.data && (
          <Empty icon="code" title="No programs yet">
            {may("program") ? "Drop a DMIS file anywhere on this page." : "An administrator can upload one."}
          </Empty>
        )
      )}
    </div>
  );
}
