import { useState } from "preact/hooks";
import { printing } from "../state/preferences";

const SPARE_ROWS = 12;

/** Which of `total` rows of equal height to render in a scrolling box, and the empty space around them. */
export function useWindow(total: number, rowHeight: number, boxHeight: number) {
  const [top, setTop] = useState(0);
  const shown = Math.ceil(boxHeight / rowHeight) + 2 * SPARE_ROWS;
  const first = printing.value ? 0 : Math.max(0, Math.min(top - SPARE_ROWS, total - shown));
  const last = printing.value ? total : Math.min(total, first + shown);
  return {
    first,
    last,
    above: `${first * rowHeight}px`,
    below: `${(total - last) * rowHeight}px`,
    onScroll: ({ currentTarget: box }: { currentTarget: HTMLElement }) => setTop(Math.floor(box.scrollTop / rowHeight)),
  };
}
