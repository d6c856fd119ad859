// From the files that somebody drops to a program's texts and its model.

import type { ModelFiles, Sources, SourceText } from "../../api/programs";

const MODEL_ENDINGS = /\.(stl|obj|3mf|step|stp|p21)$/i;

/** A TOML file belongs to the model if it places bodies. Any other may be a program's data. */
export async function isOfModel(file: File): Promise<boolean> {
  if (!/\.toml$/i.test(file.name)) return MODEL_ENDINGS.test(file.name);
  return /^\s*\[\[\s*body\s*\]\]/m.test((await read(file)).text);
}

/** Of a version's model, what stays when `dropped` come: all that they do not replace, and that their model file names. */
export async function remaining(old: ModelFiles, dropped: File[]): Promise<ModelFiles> {
  const placer = dropped.find((file) => /\.toml$/i.test(file.name));
  const text = placer && (await read(placer)).text.toLowerCase();
  const isReplaced = (name: string) => dropped.some((file) => file.name.toLowerCase() === name);
  const isNamed = (name: string) => text === undefined || (MODEL_ENDINGS.test(name) && text.includes(name));
  const stays = (name: string) => !isReplaced(name) && isNamed(name);
  return Object.fromEntries(Object.entries(old).filter(([name]) => stays(name.toLowerCase())));
}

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
