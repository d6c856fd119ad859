import { STANDARDS } from "../api/record";
import { Field } from "./inputs";

/** A form's field `standard`. It is empty unless one is chosen; `otherwise` says what holds then. */
export function StandardField({ otherwise }: { otherwise: string }) {
  return (
    <Field name="Standard">
      <select name="standard" aria-label="Standard">
        <option value="">{otherwise}</option>
        {Object.entries(STANDARDS).map(([word, caption]) => (
          <option key={word} value={word}>
            {caption}
          </option>
        ))}
      </select>
    </Field>
  );
}
