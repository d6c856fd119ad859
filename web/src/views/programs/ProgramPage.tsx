import { useState } from "preact/hooks";
import { programs, type ProgramVersion } from "../../api/programs";
import { count, dateTime, duration } from "../../state/format";
import { may } from "../../state/live";
import { useLoad } from "../../state/load";
import { go, link, linkHere, route } from "../../state/route";
import { Badge } from "../../ui/Badge";
import { Icon } from "../../ui/Icon";
import { chosenTab, Panel, Tabs } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { Table, type Column } from "../../ui/Table";
import { BalanceTab } from "./BalanceTab";
import { DispositionTab } from "./DispositionTab";
import { ModelTab } from "./ModelTab";
import { SourceTab } from "./SourceTab";
import { SubmitDialog } from "./SubmitDialog";

const open = ({ name, version }: ProgramVersion) => link(["programs", name], { version });

function Findings({ of: { diagnostics } }: { of: ProgramVersion }) {
  const counts = Map.groupBy(diagnostics, (diagnostic) => diagnostic.severity);
  if (counts.size === 0) return <Badge of="pass" text="No findings" />;
  return (
    <>
      {Array.from(counts, ([severity, { length }]) => (
        <Badge key={severity} of={severity} text={count(length, severity)} />
      ))}
    </>
  );
}

const COLUMNS: Column<ProgramVersion>[] = [
  { name: "Version", width: 90, cell: (version) => <a href={open(version)}>v{version.version}</a> },
  { name: "Uploaded", width: 200, cell: (version) => dateTime(version.uploaded_at) },
  { name: "By", givesWay: 2, cell: (version) => version.uploaded_by },
  { name: "Cycle time", width: 120, class: "number", cell: (version) => duration(version.cycle_time) },
  { name: "Findings", cell: (version) => <Findings of={version} /> },
  { name: "SHA-256", givesWay: 1, cell: (version) => <code title={version.sha256}>{version.sha256}</code> },
];

interface VersionProps {
  shown: ProgramVersion;
  all: ProgramVersion[];
  onNewVersion: () => void;
}

function Version({ shown, all, onNewVersion }: VersionProps) {
  const { name, version } = shown;
  const [isSubmitting, setSubmitting] = useState(false);
  const source = useLoad((abort) => programs.source(name, version, abort), [name, version]);
  const tabs: Record<string, string> = {
    source: "Source",
    model: "Model",
    versions: `Versions (${all.length})`,
    disposition: "Disposition",
    ...(may("program") && { balance: "Balance" }),
  };
  const tab = chosenTab(tabs);
  return (
    <>
      <div class="page-head">
        <div class="row">
          <h1>{name}</h1>
          <span class="tag">version {version}</span>
          {shown !== all[0] && <a href={linkHere({ version: undefined, line: undefined })}>Go to the newest</a>}
          <Findings of={shown} />
        </div>
        {shown.cycle_time !== null && <span class="muted">{duration(shown.cycle_time)} a part</span>}
        <a class="button" href={link(["jobs"], { program: name })}>
          <Icon name="list" />
          Its jobs
        </a>
        {may("submit") && (
          <button class="primary" onClick={() => setSubmitting(true)}>
            <Icon name="play" />
            Measure a part
          </button>
        )}
      </div>
      <Tabs tabs={tabs} />
      <Loaded load={source}>
        {(files) => (
          <>
            {tab === "source" && <SourceTab files={files} diagnostics={shown.diagnostics} stored={shown} />}
            {tab === "model" && <ModelTab program={shown} onChanged={onNewVersion} />}
            {tab === "versions" && (
              <Panel title="Versions" class="grow">
                <Table
                  columns={COLUMNS}
                  rows={all}
                  rowClass={(row) => (row === shown ? "selected" : "")}
                  onPick={(row) => go(open(row))}
                />
              </Panel>
            )}
            {tab === "disposition" && <DispositionTab name={name} />}
            {tab === "balance" && <BalanceTab key={version} program={shown} files={files} onAccepted={onNewVersion} />}
          </>
        )}
      </Loaded>
      {isSubmitting && <SubmitDialog program={shown} onClose={() => setSubmitting(false)} />}
    </>
  );
}

interface Props {
  name: string;
  /** The library's newest version of it; the versions are fetched again when that changes. */
  newest: number | undefined;
  onNewVersion: () => void;
}

export function ProgramPage({ name, newest, onNewVersion }: Props) {
  const wanted = route.value.query["version"];
  const versions = useLoad((abort) => programs.versions(name, abort), [name, wanted], newest);
  return (
    <div class="column">
      <Loaded load={versions}>
        {(all) => {
          const shown = wanted ? all.find(({ version }) => String(version) === wanted) : all[0];
          return shown ? (
            <Version shown={shown} all={all} onNewVersion={onNewVersion} />
          ) : (
            <Empty title={`${name} has no version ${wanted}`} />
          );
        }}
      </Loaded>
    </div>
  );
}
