import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Origin } from "../api/record";
import { useSize } from "../ui/size";
import { useWindow } from "../ui/window";
import { highlight } from "./highlight";
import { remarksOf, type Findings, type Remark } from "./remarks";

/** As `--code-row` in the stylesheet. */
const ROW_HEIGHT = 21;
/** Pixels: of a character, and of what stands beside the text. */
const [CHARACTER_WIDTH, MARGINS] = [8, 100];
const FEWEST_COLUMNS = 30;

/** A device that stands at a line. */
export interface Marker extends Origin {
  name: string;
  color: string;
}

/** A line's number, or what is said under it. */
type Row = number | Remark;

function linesOf(text: string): string[] {
  return text.replace(/\r?\n$/, "").split(/\r\n|\r|\n/);
}

function Code({ text }: { text: string }) {
  return (
    <code>
      {highlight(text).map((token) => (
        <span class={`dmis-${token.kind}`}>{token.text}</span>
      ))}
    </code>
  );
}

interface Props {
  text: string;
  findings?: Findings;
  markers?: Marker[];
  /** The line to mark and bring into view. */
  focus?: number;
}

/** A program's text with its diagnostics in place. Only the rows in sight are rendered. */
export function Source({ text, findings, markers = [], focus }: Props) {
  const lines = useMemo(() => linesOf(text), [text]);
  const box = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(box);
  const columns = Math.max(FEWEST_COLUMNS, Math.floor((width - MARGINS) / CHARACTER_WIDTH));
  const rows = useMemo(() => {
    const below = findings && remarksOf(findings, columns);
    const all: Row[] = [];
    for (let line = 1; line <= lines.length; line++) {
      all.push(line);
      if (below?.has(line)) all.push(...below.get(line)!);
    }
    return all;
  }, [lines, findings, columns]);
  const { first, last, above, below, onScroll } = useWindow(rows.length, ROW_HEIGHT, height);

  useEffect(() => {
    const top = rows.indexOf(focus ?? 0) * ROW_HEIGHT;
    if (top < 0 || !box.current || !width) return;
    const { scrollTop, clientHeight } = box.current;
    if (top < scrollTop || top > scrollTop + clientHeight - 3 * ROW_HEIGHT)
      box.current.scrollTop = top - clientHeight / 3;
  }, [rows, focus, box]);

  return (
    <div class="source" ref={box} onScroll={onScroll}>
      <div style={{ paddingTop: above, paddingBottom: below }}>
        {rows.slice(first, last).map((row, offset) =>
          typeof row === "number" ? (
            <div key={first + offset} class="code-row" aria-current={row === focus ? "true" : undefined}>
              <span class="line-number">{row}</span>
              {markers
                .filter((marker) => marker.line === row)
                .map((marker) => (
                  <mark style={{ background: `var(--${marker.color})` }}>{marker.name}</mark>
                ))}
              <Code text={lines[row - 1]!} />
            </div>
          ) : (
            <div key={first + offset} class={`code-row remark ${row.tone}`}>
              <span class="line-number" />
              {row.text}
            </div>
          ),
        )}
      </div>
    </div>
  );
}
