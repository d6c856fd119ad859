import type { CellStatus, DeviceStatus } from "../../api/cell";
import type { Layout } from "../../api/layout";
import type { Activity } from "../../api/record";
import { carriageColor } from "../../scene/stage";
import { coarse, fixed, placeOf, quantity } from "../../state/format";
import { ACTIVITIES, explained } from "../../timeline/words";

interface Props {
  name: string;
  color: string;
  activity: Activity | null;
  position: string;
  remark?: string;
  status: DeviceStatus | undefined;
}

const AT_REST = { ready: "Idle", "not-homed": "Not homed", offline: "Offline", unknown: "Not asked yet" };

function Device({ name, color, activity, position, remark, status }: Props) {
  const needsLook = activity ? activity.kind === "wait" : Boolean(status?.reason);
  return (
    <li class={`device ${needsLook ? "warn" : ""}`} style={{ borderTopColor: `var(--${color})` }}>
      <p>
        <strong>{name}</strong>
        <small>{activity?.line ? placeOf(activity) : ""}</small>
      </p>
      <h2>{activity ? ACTIVITIES[activity.kind] : AT_REST[status?.state ?? "ready"]}</h2>
      <small>{explained(activity?.reason) ?? status?.reason ?? remark}</small>
      <code>{position}</code>
    </li>
  );
}

/** What each carriage and table is doing, or what it waits for. */
export function Devices({ now, layout }: { now: CellStatus; layout: Layout }) {
  const statusOf = (name: string) => now.devices.find((device) => device.name === name);
  return (
    <ul class="devices" aria-label="Devices">
      {now.carriages.map(({ name, activity, position, sensor, holds }) => (
        <Device
          key={name}
          name={name}
          color={carriageColor(layout, name)}
          activity={activity}
          status={statusOf(name)}
          position={position.map((value, axis) => `${"XYZ"[axis]} ${quantity(value, coarse())}`).join("  ")}
          remark={[sensor && `Sensor ${sensor}`, holds.length > 0 && `holds ${holds.join(", ")}`]
            .filter(Boolean)
            .join(", ")}
        />
      ))}
      {now.tables.map(({ name, activity, angle }) => (
        <Device
          key={name}
          name={name}
          color="span-rotate"
          activity={activity}
          position={`${fixed(angle, 2)}°`}
          status={statusOf(name)}
          remark="Rotary table"
        />
      ))}
    </ul>
  );
}
