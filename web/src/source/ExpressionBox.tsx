import { amend, route } from "../state/route";
import { submitted } from "../ui/inputs";
import { Mistake } from "./Mistake";

interface Props {
  action: string;
  example: string;
  error: Error | undefined;
}

/** The expression lives in the URL, so a question can be shared like any view. */
export function ExpressionBox({ action, example, error }: Props) {
  const expression = route.value.query["expression"] ?? "";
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
      <Mistake text={expression} error={error} />
    </>
  );
}
