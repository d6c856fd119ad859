import type { Job } from "../api/jobs";
import { fileNamed, programs } from "../api/programs";
import { useLoad } from "../state/load";
import { Segments } from "../ui/inputs";
import { Panel } from "../ui/layout";
import { Loaded } from "../ui/states";
import { Source, type Marker } from "./Source";

interface Props {
  job: Job;
  markers: Marker[];
  /** The device whose line is kept in view; the first that has one by default. */
  followed: string | undefined;
  onFollow: (device: string) => void;
}

/** The file of a job's program that the followed device is in, with each device at its line. */
export function ProgramPanel({ job, markers, followed, onFollow }: Props) {
  const { program, version } = job;
  const text = useLoad((abort) => programs.source(program, version!, abort), [program, version]);
  const leader = markers.find((marker) => marker.name === followed) ?? markers[0];
  const devices = markers.map(({ name }) => [name, name] as const);
  const tools = leader && markers.length > 1 && (
    <>
      Follow <Segments name="Follow" value={leader.name} options={devices} onChange={onFollow} />
    </>
  );
  return (
    <Panel title="Program" class="program" tools={tools}>
      <Loaded load={text}>
        {(files) => {
          const file = fileNamed(files, leader?.file);
          const here = markers.filter((marker) => fileNamed(files, marker.file) === file);
          return (
            <>
              {file !== files[0] && <p class="file-name">{file.name}</p>}
              <Source text={file.text} markers={here} focus={leader?.line} />
            </>
          );
        }}
      </Loaded>
    </Panel>
  );
}
