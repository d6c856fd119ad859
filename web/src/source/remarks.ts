// What the checker and the verifier say, as rows under the lines of one file.

import type { Diagnostic } from "../api/record";
import { placeOf } from "../state/format";
import { LOOKS } from "../ui/Badge";

export interface Remark {
  tone: string;
  text: string;
}

/** A program's diagnostics, and which of their places are in the file on show. */
export interface Findings {
  diagnostics: Diagnostic[];
  isHere: (file: string | null) => boolean;
}

/** By line: a caret at the fault, then the message, wrapped at `columns`. */
export function remarksOf({ diagnostics, isHere }: Findings, columns: number): Map<number, Remark[]> {
  const byLine = new Map<number, Remark[]>();
  const pieces = new RegExp(String.raw`\S.{0,${columns - 1}}(?=\s|$)|\S+`, "g");
  const wrap = (text = "") => text.match(pieces) ?? [];
  for (const { severity, code, file, line, column, length, message, help, related } of diagnostics) {
    const { tone, text: word } = LOOKS[severity];
    const note = (at: number, texts: string[]) =>
      byLine.set(at, [...(byLine.get(at) ?? []), ...texts.map((text) => ({ tone, text }))]);
    const caret = column && length ? [" ".repeat(column - 1) + "^".repeat(length)] : [];
    if (line && isHere(file)) note(line, [...caret, ...wrap(`${word} (${code}): ${message}`), ...wrap(help)]);
    for (const other of related.filter((place) => isHere(place.file ?? file))) {
      note(other.line, wrap(`With ${placeOf({ file: other.file && file, line })}: ${other.message}`));
    }
  }
  return byLine;
}
