import { ApiError } from "../api/client";
import { amend, route } from "../state/route";
import { submitted } from "../ui/inputs";
import { Problem } from "../ui/states";

/** The expression lives in the URL, so a question can be shared like any view. */
export function ExpressionBox({
  action,
  example,
  error,
}: {
  action: string;
  example: string;
  error: Error | undefined;
}) {
  const expression = route.value.query["expression"] ?? "";
  const fault = error instanceof ApiError ? error.diagnostics[0] : undefined;
  return (
    <>
      <form class="expression" onSubmit={submitted((fields) => amend({ expression: fields["expression"] }))}>
        <input
          name="expression"
          aria-label="Expression"
          placeholder={example}
          defaultValue={expression}
          spellcheck={false}
          required
        />
        <button class="primary">{action}</button>
      </form>
      {fault?.column ? (
        <pre class="notice bad" role="alert">
          {[expression, " ".repeat(fault.column - 1) + "^".repeat(fault.length || 1), fault.message, fault.help]
            .filter(Boolean)
            .join("\n")}
        </pre>
      ) : (
        <Problem error={error} />
      )}
    </>
  );
}
