import type { ComponentChildren } from "preact";

export function Field({ name, children }: { name: string; children: ComponentChildren }) {
  return (
    <label class="field">
      <span>{name}</span>
      {children}
    </label>
  );
}

interface ChoiceProps<T extends string> {
  name: string;
  value: T;
  /** Each value with its caption. */
  options: readonly (readonly [T, string])[];
  onChange: (value: T) => void;
}

export function Select<T extends string>({ name, value, options, onChange }: ChoiceProps<T>) {
  // A value from a shared link may be one that is not on offer; it still has to show.
  const all = options.some(([option]) => option === value) ? options : [...options, [value, value] as const];
  return (
    <Field name={name}>
      <select aria-label={name} value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {all.map(([option, caption]) => (
          <option key={option} value={option}>
            {caption}
          </option>
        ))}
      </select>
    </Field>
  );
}

export function Segments<T extends string>({ name, value, options, onChange }: ChoiceProps<T>) {
  return (
    <fieldset class="segments" aria-label={name}>
      {options.map(([option, caption]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {caption}
        </button>
      ))}
    </fieldset>
  );
}

/** A submit handler that gets the form's fields by name. */
export function submitted(handle: (fields: Record<string, string>) => unknown) {
  return (event: SubmitEvent) => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement, event.submitter);
    handle(Object.fromEntries(form) as Record<string, string>);
  };
}
