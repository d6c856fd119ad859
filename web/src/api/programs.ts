import { queryString } from "../state/route";
import { getList, post } from "./client";
import type { Diagnostic, Span } from "./record";

export interface ProgramVersion {
  name: string;
  version: number;
  sha256: string;
  diagnostics: Diagnostic[];
  cycle_time: number | null;
  uploaded_at: string;
  uploaded_by: string | null;
}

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
const upload = (name: string, body: unknown) => post<ProgramVersion>(`/programs${queryString({ name })}`, body);

export const programs = {
  list: (abort: AbortSignal) => getList<ProgramVersion>("/programs", abort),
  versions: (name: string, abort: AbortSignal) => getList<ProgramVersion>(versions(name), abort),
  source: (name: string, version: number, abort: AbortSignal) =>
    getList<SourceText>(`${versions(name)}/${version}/source`, abort) as Promise<Sources>,
  uploadFile: (name: string, file: Blob) => upload(name, file),
  uploadTexts: (name: string, [main, ...others]: Sources) =>
    upload(name, { text: main.text, files: Object.fromEntries(others.map((file) => [file.name, file.text])) }),
  balance: (name: string, version: number, seconds: number) =>
    post<Balance>(`${versions(name)}/${version}/balance`, { time_limit: seconds }),
};
