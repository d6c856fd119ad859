import { useMemo } from "preact/hooks";
import type { Job } from "../../api/jobs";
import { trendQuery, type Named } from "../../results/characteristics";
import { judgedFeature, type Digest } from "../../results/digest";
import { quantity, scaleOf, signed } from "../../state/format";
import { amend, link, route } from "../../state/route";
import { Badge } from "../../ui/Badge";
import { Icon } from "../../ui/Icon";
import { Segments } from "../../ui/inputs";
import { Panel } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { Table, type Column } from "../../ui/Table";
import { Detail } from "./Detail";
import { PartView } from "./PartView";
import { ToleranceBar } from "./ToleranceBar";

const ORDERS = [
  ["program", "Program order"],
  ["worst", "Worst first"],
] as const;

const select = (row: Named) => amend({ characteristic: row.name });

function columns(trendOf: (row: Named) => string): Column<Named>[] {
  const number = (
    name: string,
    pick: (row: Named) => number | null,
    givesWay?: number,
    show = quantity,
  ): Column<Named> => ({
    name,
    width: 94,
    class: "number",
    givesWay,
    cell: (row) => show(pick(row), scaleOf(row)) + (row.angular && pick(row) !== null ? "°" : ""),
  });
  return [
    {
      name: "Status",
      width: 84,
      cell: (row) => <Badge of={row.status} text={row.status === "undecided" ? "Und." : undefined} />,
    },
    {
      name: "Characteristic",
      least: 190,
      cell: (row) => (
        <button class="plain" title={row.name} onClick={() => select(row)}>
          {row.name}
        </button>
      ),
    },
    number("Nominal", (row) => row.nominal, 2),
    number("Lower", (row) => row.lower, 1),
    number("Upper", (row) => row.upper, 1),
    number("Measured", (row) => row.measured),
    number("Deviation", (row) => row.deviation, 3, signed),
    { name: "Tolerance used", width: 166, givesWay: 4, cell: (row) => <ToleranceBar of={row} /> },
    {
      name: "Trend",
      width: 60,
      givesWay: 4,
      class: "screen-only",
      cell: (row) => (
        <a href={trendOf(row)} aria-label={`Trend of ${row.name}`}>
          <Icon name="trend" />
        </a>
      ),
    },
  ];
}

export function ResultsTab({ job, results }: { job: Job; results: Digest }) {
  const { order = "program", find = "", characteristic } = route.value.query;
  const { characteristics: all, ranked } = results;
  const rows = useMemo(
    () => (order === "worst" ? ranked : all).filter((row) => row.name.toUpperCase().includes(find.toUpperCase())),
    [all, ranked, order, find],
  );
  const selected = all.find((row) => row.name === characteristic) ?? ranked[0];
  const feature = useMemo(() => selected && judgedFeature(selected, results), [selected]);
  const trendOf = (row: Named) =>
    link(["trends"], trendQuery({ ...row, program: job.program, occurrence: row.repeat + 1 }, job.source));

  const tools = (
    <>
      <input
        type="search"
        aria-label="Find a characteristic"
        placeholder="Find"
        value={find}
        onInput={(event) => amend({ find: event.currentTarget.value })}
      />
      <Segments name="Order" value={order} options={ORDERS} onChange={(value) => amend({ order: value })} />
    </>
  );
  return (
    <div class="results">
      <Panel title={`Characteristics (${scaleOf().unit})`} class="characteristics" tools={tools}>
        {rows.length > 0 ? (
          <Table
            key={order}
            columns={columns(trendOf)}
            rows={rows}
            rowClass={(row) => `${row.status} ${row === selected ? "selected" : ""}`}
            onPick={select}
            startAt={selected?.status === "in" && !characteristic ? 0 : rows.findIndex((row) => row === selected)}
          />
        ) : (
          <Empty title={all.length > 0 ? "No characteristic has that name" : "No tolerance has been evaluated"} />
        )}
      </Panel>
      <PartView job={job} results={results} selected={feature} />
      {selected && (
        <Detail
          characteristic={selected}
          feature={feature}
          trend={trendOf(selected)}
          source={
            job.version
              ? link(["programs", job.program], { version: job.version, file: selected.file, line: selected.line })
              : undefined
          }
        />
      )}
    </div>
  );
}
