import { useState } from "preact/hooks";
import { ApiError } from "../../api/client";
import { modelFilesOf, models } from "../../api/models";
import { programs, type ModelFiles, type ProgramVersion, type Sources } from "../../api/programs";
import { go, link } from "../../state/route";
import { Icon } from "../../ui/Icon";
import { Problem } from "../../ui/states";
import { asProgram, isOfModel, read, remaining } from "./files";
import { SourceTab } from "./SourceTab";

interface Refused {
  error: Error;
  files: Sources;
}

/** The files of `base`'s model, with these among them. */
async function modelWith(base: ProgramVersion | undefined, dropped: File[]): Promise<ModelFiles> {
  const files = await remaining(base ? modelFilesOf(base) : {}, dropped);
  for (const file of dropped) files[file.name] = await models.upload(file);
  return files;
}

/** A model that comes without a program goes to the newest version of `open`. */
export function useUpload(library: ProgramVersion[], open: string | undefined, onUploaded: () => void) {
  const [phase, setPhase] = useState<"idle" | "over" | "busy">("idle");
  const [refused, setRefused] = useState<Refused>();
  const newest = (name: string | undefined) => library.find((program) => program.name === name);

  async function sendModel(shapes: File[]) {
    const base = newest(open);
    if (!base) throw new Error("A model belongs to a program. Drop them together, or open the program first.");
    return models.change(base, await modelWith(base, shapes));
  }

  async function sendProgram(texts: Sources, first: File, shapes: File[]) {
    const { name } = texts[0];
    if (shapes.length > 0) return programs.uploadTexts(name, texts, await modelWith(newest(name), shapes));
    return texts.length > 1 ? programs.uploadTexts(name, texts) : programs.uploadFile(name, first);
  }

  async function send(files: File[]) {
    if (!files[0]) return setPhase("idle");
    setPhase("busy");
    let texts: Sources = [{ name: files[0].name, text: "" }];
    try {
      const areOfModel = await Promise.all(files.map(isOfModel));
      const shapes = files.filter((_, index) => areOfModel[index]);
      const sources = files.filter((_, index) => !areOfModel[index]);
      if (sources[0]) texts = asProgram(await Promise.all(sources.map(read)));
      const { name, version } = await (sources[0] ? sendProgram(texts, sources[0], shapes) : sendModel(shapes));
      setRefused(undefined);
      onUploaded();
      go(link(["programs", name], { version, tab: sources[0] ? undefined : "model" }));
    } catch (error) {
      setRefused({ error: error as Error, files: texts });
    }
    setPhase("idle");
  }

  const dropTarget = {
    onDragOver(event: DragEvent) {
      event.preventDefault();
      setPhase("over");
    },
    onDragLeave: () => setPhase("idle"),
    onDrop(event: DragEvent) {
      event.preventDefault();
      void send([...(event.dataTransfer?.files ?? [])]);
    },
  };
  return { phase, refused, send, dropTarget, dismiss: () => setRefused(undefined) };
}

export function DropZone({ upload }: { upload: ReturnType<typeof useUpload> }) {
  function pick({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    void upload.send([...(input.files ?? [])]);
    // Or the same file, once corrected, could not be picked again.
    input.value = "";
  }
  return (
    <label class={`drop-zone ${upload.phase}`}>
      <Icon name="upload" />
      <strong>{upload.phase === "busy" ? "Checking…" : "Upload a program"}</strong>
      <small>Drop a DMIS file here, with its includes and its model, or click to choose</small>
      <input type="file" multiple onChange={pick} />
    </label>
  );
}

/** A program that the server did not take, with its errors in place. */
export function Refusal({ refused: { error, files }, onClose }: { refused: Refused; onClose: () => void }) {
  const diagnostics = error instanceof ApiError ? error.diagnostics : [];
  return (
    <div class="column">
      <div class="page-head">
        <h1>{files[0].name} was not uploaded</h1>
        <button onClick={onClose}>Close</button>
      </div>
      <Problem error={error} />
      {diagnostics.length > 0 && <SourceTab files={files} diagnostics={diagnostics} />}
    </div>
  );
}
