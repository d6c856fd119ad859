// A job's results as its page holds them: what is costly is worked out already, and what is bulky is packed.

import type { Feature, Results } from "../api/record";
import { featureStatuses, named, nameOf, worstFirst, type Named } from "./characteristics";
import { salientHits } from "./geometry";
import { partOf, type Part } from "./part";

export interface Digest extends Omit<Results, "features" | "characteristics"> {
  /** In program order. */
  characteristics: Named[];
  /** The same, worst first. */
  ranked: Named[];
  /** Each feature as JSON, with the hits that its plots need. The page only ever reads the chosen one. */
  features: { label: string; json: string }[];
  part: Part;
}

export function digest({ features, characteristics, ...rest }: Results): Digest {
  const all = named(characteristics);
  return {
    ...rest,
    characteristics: all,
    ranked: all.toSorted(worstFirst),
    features: features.map((feature) => ({
      label: feature.label,
      json: JSON.stringify({ ...feature, points: salientHits(feature) }),
    })),
    part: partOf(features, featureStatuses(characteristics)),
  };
}

/** The measurement that a characteristic judged, unless its label was measured a different number of times. */
export function judgedFeature(characteristic: Named, { characteristics, features }: Digest): Feature | undefined {
  const instances = features.filter((feature) => feature.label === characteristic.features[0]);
  const evaluations = characteristics.filter(
    (other) => other.label === characteristic.label && nameOf(other, 1) === nameOf(characteristic, 1),
  );
  const isPaired = instances.length === evaluations.length;
  const judged = instances.length === 1 ? instances[0] : isPaired ? instances[characteristic.repeat] : undefined;
  return judged && JSON.parse(judged.json);
}
