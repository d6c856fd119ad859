// A job's raw hits by carriage, as typed arrays.

import type { Hit } from "../api/record";
import { pack } from "../scene/shapes";
import { countUntil } from "../timeline/lanes";

/** One carriage's hits in the order of time. */
export interface Track {
  carriage: string;
  /** x, y, z of the ball's centre at each, in machine coordinates. */
  centers: Float32Array;
  times: Float64Array;
}

/** `hits` are in the order of time, as the server gives them. */
export function tracksOf(hits: Hit[]): Track[] {
  return [...new Set(hits.map((hit) => hit.carriage))].map((carriage) => {
    const own = hits.filter((hit) => hit.carriage === carriage);
    return {
      carriage,
      centers: pack(own.map((hit) => hit.center)),
      times: new Float64Array(own.map((hit) => hit.time)),
    };
  });
}

/** The `old` hits up to the time `since`, then the `fresh` ones. */
export function continued(old: Track[], since: number, fresh: Track[]): Track[] {
  return [...new Set([...old, ...fresh].map((track) => track.carriage))].map((carriage) => {
    const [before, after] = [old, fresh].map((tracks) => tracks.find((track) => track.carriage === carriage));
    const kept = before ? countUntil(before.times, since) : 0;
    const total = kept + (after?.times.length ?? 0);
    const [centers, times] = [new Float32Array(3 * total), new Float64Array(total)];
    centers.set(before?.centers.subarray(0, 3 * kept) ?? []);
    centers.set(after?.centers ?? [], 3 * kept);
    times.set(before?.times.subarray(0, kept) ?? []);
    times.set(after?.times ?? [], kept);
    return { carriage, centers, times };
  });
}
