import { useMemo } from "preact/hooks";
import type { Feature } from "../../api/record";
import { typeOf, type Named } from "../../results/characteristics";
import { isRound, residuals } from "../../results/geometry";
import { count, placeOf, scaleOf, signed, withUnit } from "../../state/format";
import { Badge } from "../../ui/Badge";
import { Icon } from "../../ui/Icon";
import { Facts, Panel } from "../../ui/layout";
import { FlatnessMap } from "./FlatnessMap";
import { Members } from "./Members";
import { PolarPlot } from "./PolarPlot";

/** Three hits fit a circle or a plane exactly, so they say nothing of its form. */
const FEWEST_HITS = 4;

function FormPlot({ feature }: { feature: Feature }) {
  const hits = useMemo(() => (isRound(feature) || feature.type === "PLANE" ? residuals(feature) : []), [feature]);
  if (hits.length < FEWEST_HITS) return null;
  return isRound(feature) ? <PolarPlot residuals={hits} /> : <FlatnessMap residuals={hits} />;
}

interface Props {
  characteristic: Named;
  feature: Feature | undefined;
  trend: string;
  source: string | undefined;
}

/** One characteristic in full, with the form of the feature that it judges. */
export function Detail({ characteristic, feature, trend, source }: Props) {
  const { name, status, measured, lower, upper, bonus, uncertainty, components, members } = characteristic;
  const value = (number: number | null | undefined) => number != null && withUnit(number, scaleOf(characteristic));
  const tools = (
    <>
      <Badge of={status} />
      <a class="button" href={trend}>
        <Icon name="trend" />
        Show trend
      </a>
    </>
  );
  return (
    <Panel title={name} class="detail" tools={tools}>
      <div>
        <Facts
          of={{
            Measured: value(measured),
            Tolerance: typeOf(characteristic),
            "Lower limit": value(lower),
            "Upper limit": value(upper),
            "Bonus in it": value(bonus),
            "Off in X": components && signed(components[0]),
            "Off in Y": components && signed(components[1]),
            "Off in Z": components && signed(components[2]),
            Uncertainty: value(uncertainty),
            Feature: feature && `${feature.type}, ${feature.hits ? count(feature.hits, "hit") : "constructed"}`,
            "Measured by": feature?.carriages.join(", "),
            Evaluated: source ? <a href={source}>{placeOf(characteristic)}</a> : placeOf(characteristic),
          }}
        />
        {feature && !members && <FormPlot feature={feature} />}
      </div>
      {members && <Members key={name} members={members} scale={scaleOf(characteristic)} />}
    </Panel>
  );
}
