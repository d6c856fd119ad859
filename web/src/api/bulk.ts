// The large answers about a job and its model. A worker reads them.

import { queryString } from "../state/route";
import type { Reader } from "../worker/reader";
import { remote } from "../worker/remote";
import { send } from "./client";
import { jobPath, type JobId } from "./jobs";
import { versionPath } from "./programs";
import type { SpanKind } from "./record";

const read = remote<Reader>(() => new Worker(new URL("../worker/reader.ts", import.meta.url), { type: "module" }));

async function fetchPart(id: JobId, part: string, abort: AbortSignal): Promise<Blob> {
  return (await send(`${jobPath(id)}/${part}`, { signal: abort })).blob();
}

export const bulk = {
  results: async (id: JobId, abort: AbortSignal) => read("digest", await fetchPart(id, "measurements", abort)),
  characteristics: async (id: JobId, abort: AbortSignal) =>
    read("characteristics", await fetchPart(id, "measurements", abort)),
  outlines: async (id: JobId, abort: AbortSignal) => read("outlines", await fetchPart(id, "measurements", abort)),
  timeline: async (id: JobId, kind: SpanKind | null, abort: AbortSignal) =>
    read("timeline", await fetchPart(id, `timeline${queryString({ kind })}`, abort)),
  hits: async (id: JobId, after: number | null, abort: AbortSignal) =>
    read("hits", await fetchPart(id, `hits${queryString({ after })}`, abort)),
  model: async (name: string, version: number) =>
    read("model", await (await send(`${versionPath(name, version)}/model`)).blob()),
  shaded: (triangles: Float32Array[], spots: Float32Array) => read("shaded", triangles, spots),
};
