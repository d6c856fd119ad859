import { BANDS } from "../../results/shading";
import { scaleOf } from "../../state/format";

/** What the colours on a model mean. `limit` is in millimetres. */
export function DeviationScale({ limit }: { limit: number }) {
  const { unit, factor } = scaleOf();
  const end = Number((limit * factor).toPrecision(2));
  return (
    <p class="deviation-scale" aria-label={`Colours from ${end} ${unit} too little material to as much too much`}>
      −{end}
      <span>
        {Array.from({ length: BANDS }, (_, band) => (
          <i key={band} style={{ background: `var(--deviation-${band})` }} />
        ))}
      </span>
      +{end} {unit} material
    </p>
  );
}
