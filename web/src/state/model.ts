// A version's model, for every view that draws it.

import { useMemo } from "preact/hooks";
import { bulk } from "../api/bulk";
import type { Job } from "../api/jobs";
import { models, type Placing } from "../api/models";
import { shownModel, type LooseBody, type ShownModel } from "../scene/model";
import { useLoad } from "./load";

/** A version never changes, and a cell alternates between a few. */
const MOST_KEPT = 4;
const kept = new Map<string, LooseBody[]>();

async function fetchBodies(name: string, version: number): Promise<LooseBody[]> {
  const key = `${version} ${name}`;
  const bodies = kept.get(key) ?? (await bulk.model(name, version));
  kept.delete(key);
  kept.set(key, bodies);
  if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value!);
  return bodies;
}

/** Nothing while it is being fetched. One that cannot be fetched has no bodies, and says why. */
export function useModel(
  name: string | undefined,
  version: number | null | undefined,
  placings: Placing[] = [],
): ShownModel | undefined {
  const { data, error } = useLoad(async () => (name && version ? fetchBodies(name, version) : []), [name, version]);
  return useMemo(() => {
    if (data) return shownModel(data, placings);
    return error && { bodies: [], caption: `The model is not drawn: ${error.message}` };
  }, [data, error, JSON.stringify(placings)]);
}

/** Where this job had it. */
export function useJobModel(job: Job): ShownModel | undefined {
  const placings = useLoad((abort) => models.placings(job.id, abort), [job.id], `${job.hits} ${job.state}`);
  return useModel(job.program, job.version, placings.data);
}
