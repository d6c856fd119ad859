import { useState } from "preact/hooks";
import { ApiError } from "../../api/client";
import { programs, type Sources, type SourceText } from "../../api/programs";
import { go, link } from "../../state/route";
import { Icon } from "../../ui/Icon";
import { Problem } from "../../ui/states";
import { SourceTab } from "./SourceTab";

interface Refused {
  error: Error;
  files: Sources;
}

/** The server decodes a single file itself. This is for several, and for showing one that it refused. */
async function read(file: File): Promise<SourceText> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  try {
    return { name: file.name, text: new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes) };
  } catch {
    return { name: file.name, text: new TextDecoder("windows-1252").decode(bytes) };
  }
}

/** Several files are one program. Its main file, the one with a DMISMN, comes first and names it. */
function asProgram(files: SourceText[]): Sources {
  const mains = files.filter((file) => /^\s*DMISMN\s*\//im.test(file.text));
  if (files.length > 1 && mains.length !== 1) {
    throw new Error(
      "Upload one program at a time: one file with a DMISMN, and the includes and modules that it needs.",
    );
  }
  const main = mains[0] ?? files[0]!;
  return [{ ...main, name: main.name.replace(/(?<=.)\.[^.]*$/, "") }, ...files.filter((file) => file !== main)];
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
