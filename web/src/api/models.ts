// The part and its fixture, as a version of a program carries them.

import { queryString } from "../state/route";
import { getList, post } from "./client";
import { jobPath, type JobId } from "./jobs";
import { versionPath, type ModelFiles, type ProgramVersion } from "./programs";
import type { Placement } from "./record";

/** Where a body lies with every table at zero, and which table it rides. */
export interface Placing {
  body: string;
  frame: Placement;
  table: string | null;
}

/** A body as the server sends it, in the coordinates of its file. */
export interface Sketch {
  name: string;
  placing: Placing | null;
  points: number[];
  triangles: number[];
  simplified: boolean;
}

/** What the name of a model's file begins with among a version's files. */
const MODEL_MARK = ":model/";

export function modelFilesOf({ files }: ProgramVersion): ModelFiles {
  const own = files.filter(({ name }) => name.startsWith(MODEL_MARK));
  return Object.fromEntries(own.map(({ name, sha256 }) => [name.slice(MODEL_MARK.length), sha256]));
}

export const models = {
  /** Gives its digest. */
  upload: async (file: File) =>
    (await post<{ sha256: string }>(`/models${queryString({ name: file.name })}`, file)).sha256,
  /** Makes a new version. */
  change: ({ name, version }: ProgramVersion, files: ModelFiles) =>
    post<ProgramVersion>(`${versionPath(name, version)}/model`, { models: files }),
  placings: (id: JobId, abort: AbortSignal) => getList<Placing>(`${jobPath(id)}/placings`, abort),
};
