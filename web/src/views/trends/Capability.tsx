import type { Study } from "../../api/statistics";
import { fixed } from "../../state/format";
import { Figure } from "../../ui/layout";

/** The index that customers commonly ask for. */
const CAPABLE = 1.33;
/** With fewer values than this, an index is too uncertain to call a process capable. */
const FEW = 25;

/** A capability index, judged only where the study can bear it. */
export function Capability({ name, value, study }: { name: string; value: number | null; study: Study }) {
  if (value === null)
    return (
      <Figure
        name={name}
        value={fixed(value, 2)}
        note={study.limits.lower === null && !name.endsWith("k") ? "one limit only" : "no estimate"}
      />
    );
  if (study.count < FEW) return <Figure name={name} value={fixed(value, 2)} note="few values" />;
  // Short-term indices promise what the process would do if it were stable, so they are no good news while it is not.
  const outliers = study.location.violations.filter((violation) => violation.rules.includes(1)).length;
  if (name.startsWith("C") && value >= CAPABLE && outliers > Math.max(1, study.location.points.length / 100)) {
    return <Figure name={name} value={fixed(value, 2)} note="but not stable" />;
  }
  const isCapable = value >= CAPABLE;
  return (
    <Figure
      name={name}
      value={fixed(value, 2)}
      note={`${isCapable ? "at least" : "below"} ${CAPABLE}`}
      tone={isCapable ? "good" : value >= 1 ? "warn" : "bad"}
    />
  );
}
