// From the files that somebody drops to a program's texts.

import type { Sources, SourceText } from "../../api/programs";

/** The server decodes a single file itself. This is for several, and for showing one that it refused. */
export async function read(file: File): Promise<SourceText> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  try {
    return { name: file.name, text: new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes) };
  } catch {
    return { name: file.name, text: new TextDecoder("windows-1252").decode(bytes) };
  }
}

/** Several files are one program. Its main file, the one with a DMISMN, comes first and names it. */
export function asProgram(files: SourceText[]): Sources {
  const mains = files.filter((file) => /^\s*DMISMN\s*\//im.test(file.text));
  if (files.length > 1 && mains.length !== 1) {
    throw new Error(
      "Upload one program at a time: one file with a DMISMN, and the includes and modules that it needs.",
    );
  }
  const main = mains[0] ?? files[0]!;
  return [{ ...main, name: main.name.replace(/(?<=.)\.[^.]*$/, "") }, ...files.filter((file) => file !== main)];
}
