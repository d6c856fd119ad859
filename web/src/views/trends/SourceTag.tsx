import type { Provenance } from "../../api/statistics";

/** Says which results a statistic is made from, and which it leaves out. */
export function SourceTag({ of: { source, sources } }: { of: Provenance }) {
  const others = sources.filter((other) => other !== source);
  if (!source) return null;
  return (
    <span class="tag">
      {source} results{others.length > 0 && `; ${others.join(" and ")} left out`}
    </span>
  );
}
