// The worker that reads a job's bulk. An answer can be 100 MB of JSON: parsing it would stall the page, and so would
// receiving it as objects. Each function therefore gives what the views need, mostly as typed arrays.

import type { Sketch } from "../api/models";
import type { Hit, Results, Span } from "../api/record";
import { named } from "../results/characteristics";
import { digest } from "../results/digest";
import { tracksOf } from "../results/hits";
import { outlinesOf } from "../results/outline";
import { shaded } from "../results/shading";
import { unpacked } from "../scene/model";
import { timelineOf } from "../timeline/lanes";
import { handOver, offer } from "./remote";

const results = async (answer: Blob): Promise<Results> => JSON.parse(await answer.text());
const items = async <T>(answer: Blob): Promise<T[]> => JSON.parse(await answer.text()).items;

const buffers = (holders: object[]) =>
  holders.flatMap(Object.values).flatMap((value) => (ArrayBuffer.isView(value) ? [value.buffer as ArrayBuffer] : []));

const reader = {
  digest: async (answer: Blob) => digest(await results(answer)),
  characteristics: async (answer: Blob) => named((await results(answer)).characteristics),
  outlines: async (answer: Blob) => outlinesOf((await results(answer)).features),
  async hits(answer: Blob) {
    const tracks = tracksOf(await items<Hit>(answer));
    return handOver(tracks, buffers(tracks));
  },
  async model(answer: Blob) {
    const bodies = (await items<Sketch>(answer)).map(unpacked);
    return handOver(bodies, buffers(bodies));
  },
  shaded,
  async timeline(answer: Blob) {
    const timeline = timelineOf(await items<Span>(answer));
    return handOver(timeline, buffers(timeline.lanes));
  },
};

export type Reader = typeof reader;
offer(reader);
