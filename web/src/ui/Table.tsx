import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { printing } from "../state/preferences";
import { useSize } from "./size";
import { useWindow } from "./window";

/** As `--row` in the stylesheet. */
const ROW_HEIGHT = 38;

export interface Column<Row> {
  name: string;
  cell: (row: Row) => ComponentChildren;
  /** In pixels; columns without one share the rest. */
  width?: number;
  /** The least that a column without a width must get, if that is more than usual. */
  least?: number;
  /** `number` aligns right. */
  class?: string;
  /** Where the table is too narrow, the columns with 1 here give way first, then those with 2, and so on. */
  givesWay?: number | undefined;
}

/** Pixels that a column without a width of its own must get. */
const LEAST_SHARE = 135;

const widthOf = <Row,>(columns: Column<Row>[]) =>
  columns.reduce((sum, { width, least }) => sum + (width ?? least ?? LEAST_SHARE), 0);

function fitting<Row>(columns: Column<Row>[], width: number): Column<Row>[] {
  const next = Math.min(...columns.map(({ givesWay }) => givesWay ?? Infinity));
  if (widthOf(columns) <= width || next === Infinity) return columns;
  return fitting(
    columns.filter(({ givesWay }) => givesWay !== next),
    width,
  );
}

interface Props<Row> {
  columns: Column<Row>[];
  rows: Row[];
  rowClass?: (row: Row) => string;
  /** A short cut for the pointer. Each such row also holds a link or a button, for the keyboard. */
  onPick?: (row: Row) => void;
  /** The row to scroll to when the table first shows. */
  startAt?: number;
  /** Called when the last row comes near the screen. */
  onEnd?: () => void;
}

/** A scrolling table that renders only the rows in sight, however many there are. */
export function Table<Row>({ columns: all, rows, rowClass, onPick, startAt = 0, onEnd }: Props<Row>) {
  const box = useRef<HTMLDivElement>(null);
  const { width: room, height } = useSize(box);
  const columns = printing.value ? all : fitting(all, room);
  const { first, last, above, below, onScroll } = useWindow(rows.length, ROW_HEIGHT, height);
  useEffect(() => {
    const [element, top] = [box.current!, startAt * ROW_HEIGHT];
    if (top + 2 * ROW_HEIGHT > element.clientHeight) element.scrollTop = top - element.clientHeight / 2;
  }, []);
  useEffect(() => void (last === rows.length && onEnd?.()), [last, rows]);
  const pick = (row: Row) => (event: MouseEvent) => (event.target as Element).closest("a, button") || onPick?.(row);
  return (
    <div class="table" ref={box} onScroll={onScroll}>
      <table
        class={onPick && "pickable"}
        aria-rowcount={rows.length + 1}
        style={{ minWidth: printing.value ? 0 : `${widthOf(columns)}px` }}
      >
        <thead>
          <tr>
            {columns.map(({ name, width, class: kind }) => (
              <th key={name} scope="col" class={kind} style={{ width: width && `${width}px` }}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          <tr aria-hidden="true" style={{ height: above }} />
          {rows.slice(first, last).map((row, offset) => (
            <tr key={first + offset} aria-rowindex={first + offset + 2} class={rowClass?.(row)} onClick={pick(row)}>
              {columns.map((column) => (
                <td key={column.name} class={column.class}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
          <tr aria-hidden="true" style={{ height: below }} />
        </tbody>
      </table>
    </div>
  );
}
