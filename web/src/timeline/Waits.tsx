import type { Span } from "../api/record";
import { count, duration, placeOf, stopwatch } from "../state/format";
import { Panel } from "../ui/layout";
import { Empty } from "../ui/states";
import { Table, type Column } from "../ui/Table";
import { lengthOf, type Timeline } from "./lanes";
import { explained } from "./words";

export function Waits({
  timeline: { waits, waitCount },
  onPick,
}: {
  timeline: Timeline;
  onPick: (wait: Span) => void;
}) {
  const columns: Column<Span>[] = [
    { name: "Device", width: 110, cell: (wait) => wait.device },
    { name: "Waited", cell: (wait) => explained(wait.reason) },
    { name: "From", width: 110, class: "number", cell: (wait) => stopwatch(wait.start, 1) },
    { name: "Length", width: 110, class: "number", cell: (wait) => duration(lengthOf(wait)) },
    {
      name: "Program",
      width: 190,
      cell: (wait) => (
        <button class="plain link" onClick={() => onPick(wait)}>
          {placeOf(wait)}
        </button>
      ),
    },
  ];
  const listed = waits.length < waitCount ? `${count(waits.length)} of ` : "";
  return (
    <Panel
      title="Waits"
      class="waits"
      tools={waits.length > 1 && `${listed}${count(waitCount, "wait")}, longest first`}
    >
      {waits.length > 0 ? (
        <Table columns={columns} rows={waits} onPick={onPick} />
      ) : (
        <Empty icon="check" title="No device had to wait" />
      )}
    </Panel>
  );
}
