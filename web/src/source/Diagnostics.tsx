import type { Diagnostic } from "../api/record";
import { placeOf } from "../state/format";
import { Badge } from "../ui/Badge";

const MOST_SHOWN = 200;

/** A list of faults and remarks; `linkTo` leads to the place of each in the source. */
export function Diagnostics({ of, linkTo }: { of: Diagnostic[]; linkTo?: (diagnostic: Diagnostic) => string }) {
  return (
    <ul class="diagnostics">
      {of.slice(0, MOST_SHOWN).map((diagnostic) => {
        const { severity, code, line, message, help } = diagnostic;
        const place = placeOf(diagnostic);
        return (
          <li>
            <Badge of={severity} text={code} />
            {line && linkTo ? <a href={linkTo(diagnostic)}>{place}</a> : <span class="muted">{place}</span>}
            <p>{message}</p>
            {help && <p class="muted">{help}</p>}
          </li>
        );
      })}
      {of.length > MOST_SHOWN && <li class="muted">and {of.length - MOST_SHOWN} more</li>}
    </ul>
  );
}
