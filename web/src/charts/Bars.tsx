import type { ComponentChildren } from "preact";
import type { Tone } from "../ui/Badge";

export interface Bar {
  name: ComponentChildren;
  /** Stacked from the left, as shares of the full width. */
  parts: [Tone, number][];
  /** The same in figures. */
  text: string;
}

export function Bars({ bars }: { bars: Bar[] }) {
  return (
    <ul class="bars">
      {bars.map(({ name, parts, text }) => (
        <li>
          <span>{name}</span>
          <span class="bar">
            {parts.map(([tone, share]) => (
              <i class={tone} style={{ width: `${share * 100}%` }} />
            ))}
          </span>
          <span>{text}</span>
        </li>
      ))}
    </ul>
  );
}
