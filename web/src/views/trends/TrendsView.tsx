import { SOURCES } from "../../api/jobs";
import { capitalized } from "../../state/format";
import { amend, route } from "../../state/route";
import { Select } from "../../ui/inputs";
import { chosenTab, Tabs, useTitle } from "../../ui/layout";
import { chosen, ProgramFilter, TextFilter, toJobFilter } from "../filter";
import { CharacteristicTab } from "./CharacteristicTab";
import { ExpressionPlot } from "./ExpressionPlot";
import { ProductionTab } from "./ProductionTab";

const TABS = {
  characteristic: "Control charts",
  production: "Failures, yield and utilisation",
  expression: "Expression",
};

export function TrendsView() {
  useTitle("Trends");
  const filter = toJobFilter(chosen(["program", "lot", "source", "from", "to"]));
  const Tab = { characteristic: CharacteristicTab, production: ProductionTab, expression: ExpressionPlot }[
    chosenTab(TABS)
  ];
  return (
    <>
      <div class="page-head">
        <h1>Trends</h1>
        <search class="filters">
          <ProgramFilter />
          <TextFilter name="Lot" of="lot" />
          <Select
            name="Source"
            value={route.value.query["source"] ?? ""}
            options={[["", "Automatic"], ...SOURCES.map((source) => [source, capitalized(source)] as const)]}
            onChange={(source) => amend({ source })}
          />
          <TextFilter name="From" of="from" />
          <TextFilter name="To" of="to" />
        </search>
      </div>
      <Tabs tabs={TABS} />
      <Tab filter={filter} />
    </>
  );
}
