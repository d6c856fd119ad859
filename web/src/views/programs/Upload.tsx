import { useState } from "preact/hooks";
import { ApiError } from "../../api/client";
import { programs, type Sources } from "../../api/programs";
import { go, link } from "../../state/route";
import { Icon } from "../../ui/Icon";
import { Problem } from "../../ui/states";
import { asProgram, read } from "./files";
import { SourceTab } from "./SourceTab";

interface Refused {
  error: Error;
  files: Sources;
}

export function useUpload(onUploaded: () => void) {
  const [phase, setPhase] = useState<"idle" | "over" | "busy">("idle");
  const [refused, setRefused] = useState<Refused>();

  async function send(files: File[]) {
    if (!files[0]) return setPhase("idle");
    setPhase("busy");
    let texts: Sources = [{ name: files[0].name, text: "" }];
    try {
      texts = asProgram(await Promise.all(files.map(read)));
      const { name } = texts[0];
      const { version } = await (files.length > 1
        ? programs.uploadTexts(name, texts)
        : programs.uploadFile(name, files[0]));
      setRefused(undefined);
      onUploaded();
      go(link(["programs", name], { version }));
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
      <small>Drop a DMIS file here, with its includes, or click to choose</small>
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
