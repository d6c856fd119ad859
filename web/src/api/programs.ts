import { queryString } from "../state/route";
import { get, getList, post, send } from "./client";
import type { Diagnostic, Span } from "./record";

export interface ProgramVersion {
  name: string;
  version: number;
  sha256: string;
  files: { name: string; sha256: string }[];
  diagnostics: Diagnostic[];
  cycle_time: number | null;
  uploaded_at: string;
  uploaded_by: string | null;
}

/** The digest of each file of a model, by its name. */
export type ModelFiles = Record<string, string>;

export interface SourceText {
  name: string;
  text: string;
}

/** The main file, then its includes and modules. */
export type Sources = [SourceText, ...SourceText[]];

export interface Run {
  cycle_time: number;
  timeline: Span[];
}

export interface Balance {
  text: string;
  before: Run;
  after: Run;
  lower_bound: number;
  diagnostics: Diagnostic[];
}

const versions = (name: string) => `/programs/${encodeURIComponent(name)}/versions`;
export const versionPath = (name: string, version: number) => `${versions(name)}/${version}`;
const disposition = (name: string) => `/programs/${encodeURIComponent(name)}/disposition`;
const upload = (name: string, body: unknown) => post<ProgramVersion>(`/programs${queryString({ name })}`, body);

export const programs = {
  list: (abort: AbortSignal) => getList<ProgramVersion>("/programs", abort),
  versions: (name: string, abort: AbortSignal) => getList<ProgramVersion>(versions(name), abort),
  source: (name: string, version: number, abort: AbortSignal) =>
    getList<SourceText>(`${versionPath(name, version)}/source`, abort) as Promise<Sources>,
  uploadFile: (name: string, file: Blob) => upload(name, file),
  /** Without `models` it keeps those of the newest version. */
  uploadTexts: (name: string, [main, ...others]: Sources, models?: ModelFiles) =>
    upload(name, { text: main.text, files: Object.fromEntries(others.map((file) => [file.name, file.text])), models }),
  rules: async (name: string, abort: AbortSignal) => (await get<{ rules: string }>(disposition(name), abort)).rules,
  setRules: (name: string, rules: string) => send(disposition(name), { method: "PUT", body: { rules } }),
  balance: (name: string, version: number, seconds: number) =>
    post<Balance>(`${versionPath(name, version)}/balance`, { time_limit: seconds }),
};

/** The file of that name, else the main one. */
export function fileNamed(files: Sources, name: string | null | undefined): SourceText {
  return files.find((file) => file.name === name) ?? files[0];
}
