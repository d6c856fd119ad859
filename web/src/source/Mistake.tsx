import { ApiError } from "../api/client";
import { Problem } from "../ui/states";

/** Why the server refused a text that somebody typed, with a caret under the place if it names one. */
export function Mistake({ text, error }: { text: string; error: Error | undefined }) {
  const fault = error instanceof ApiError ? error.diagnostics[0] : undefined;
  if (!fault?.column) return <Problem error={error} />;
  const [lines, line] = [text.split(/\r?\n/), fault.line ?? 1];
  const caret = " ".repeat(fault.column - 1) + "^".repeat(fault.length || 1);
  const message = lines.length > 1 ? `Line ${line}: ${fault.message}` : fault.message;
  return (
    <div class="notice bad mistake" role="alert">
      <pre>{`${lines[line - 1] ?? ""}\n${caret}`}</pre>
      <p>{message}</p>
      {fault.help && <p class="muted">{fault.help}</p>}
    </div>
  );
}
