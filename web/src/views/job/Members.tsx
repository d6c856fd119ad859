import type { Member } from "../../api/record";
import { quantity, signed, type Scale } from "../../state/format";
import { Badge } from "../../ui/Badge";
import { Table, type Column } from "../../ui/Table";

const OFF_POSITION = ["X", "Y", "Z"].map((name, axis): Column<Member> => ({
  name: `Off in ${name}`,
  cell: (member) => signed(member.components?.[axis]),
  width: 86,
  class: "number",
}));

/** Which member of a pattern is out, and which way. */
export function Members({ members, scale }: { members: Member[]; scale: Scale }) {
  const numbers = (name: string, field: "measured" | "lower" | "upper", givesWay?: number): Column<Member> => ({
    name,
    cell: (member) => quantity(member[field], scale),
    width: 76,
    class: "number",
    givesWay,
  });
  const columns: Column<Member>[] = [
    { name: "Member", cell: (member) => <Badge of={member.status} text={member.feature} />, least: 94 },
    numbers("Measured", "measured"),
    ...(members.some((member) => member.lower !== null) ? [numbers("Lower", "lower", 1)] : []),
    numbers("Upper", "upper", 1),
    ...(members.some((member) => member.components) ? OFF_POSITION : []),
  ];
  const firstOut = members.findIndex((member) => member.status === "out");
  return <Table columns={columns} rows={members} rowClass={(member) => member.status} startAt={firstOut} />;
}
