import { useEffect, useMemo } from "preact/hooks";
import type { Diagnostic } from "../api/record";
import { LOOKS } from "../ui/Badge";
import { useWindow } from "../ui/measure";
import { highlight } from "./highlight";

/** As `--code-row` in the stylesheet. */
const ROW_HEIGHT = 21;
const MESSAGE_COLUMNS = /\S.{0,90}(?=\s|$)|\S+/g;

/** A device that stands at a line. */
export interface Marker {
  line: number;
  name: string;
  color: string;
}

type Row = { line: number; text: string } | { tone: string; text: string };

export function linesOf(text: string): string[] {
  return text.replace(/\r?\n$/, "").split(/\r\n|\r|\n/);
}

/** The rows that stand under a line: a caret at the fault, then the message, wrapped. */
function remarks(diagnostics: Diagnostic[]): Map<number, Row[]> {
  const byLine = new Map<number, Row[]>();
  for (const { severity, code, line, column, length, message, help, related } of diagnostics) {
    const { tone, text: word } = LOOKS[severity];
    const note = (at: number, texts: string[]) =>
      byLine.set(at, [...(byLine.get(at) ?? []), ...texts.map((text) => ({ tone, text }))]);
    const wrap = (text = "") => text.match(MESSAGE_COLUMNS) ?? [];
    const caret = column && length ? [" ".repeat(column - 1) + "^".repeat(length)] : [];
    if (line) note(line, [...caret, ...wrap(`${word} (${code}): ${message}`), ...wrap(help)]);
    for (const other of related) if (!other.file) note(other.line, wrap(`With line ${line}: ${other.message}`));
  }
  return byLine;
}

export function Code({ text }: { text: string }) {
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
  diagnostics?: Diagnostic[];
  markers?: Marker[];
  /** The line to mark and bring into view. */
  focus?: number;
}

/** A program's text with its diagnostics in place. Only the rows in sight are rendered. */
export function Source({ text, diagnostics, markers = [], focus }: Props) {
  const rows = useMemo(() => {
    const below = remarks(diagnostics ?? []);
    return linesOf(text).flatMap((code, index): Row[] => [
      { line: index + 1, text: code },
      ...(below.get(index + 1) ?? []),
    ]);
  }, [text, diagnostics]);
  const { box, first, last, above, below, onScroll } = useWindow(rows.length, ROW_HEIGHT);

  useEffect(() => {
    const top = rows.findIndex((row) => "line" in row && row.line === focus) * ROW_HEIGHT;
    if (top < 0 || !box.current) return;
    const { scrollTop, clientHeight } = box.current;
    if (top < scrollTop || top > scrollTop + clientHeight - 3 * ROW_HEIGHT)
      box.current.scrollTop = top - clientHeight / 3;
  }, [rows, focus, box]);

  return (
    <div class="source" ref={box} onScroll={onScroll}>
      <div style={{ paddingTop: above, paddingBottom: below }}>
        {rows.slice(first, last).map((row, offset) =>
          "line" in row ? (
            <div key={first + offset} class="code-row" aria-current={row.line === focus ? "true" : undefined}>
              <span class="line-number">{row.line}</span>
              {markers
                .filter((marker) => marker.line === row.line)
                .map((marker) => (
                  <mark style={{ background: `var(--${marker.color})` }}>{marker.name}</mark>
                ))}
              <Code text={row.text} />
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
