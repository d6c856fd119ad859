import { signIn } from "../state/live";
import { useAction } from "../state/load";
import { Field, submitted } from "../ui/inputs";
import { useTitle } from "../ui/layout";
import { Problem } from "../ui/states";
import { Brand } from "./TopBar";

export function SignIn() {
  const { run, busy, error } = useAction();
  useTitle("Sign in");
  return (
    <form class="sign-in panel stack" onSubmit={submitted(({ token = "" }) => run(() => signIn(token.trim())))}>
      <Brand />
      <p class="muted">
        This server needs a token. An administrator makes one with <code>tandem token create</code>.
      </p>
      <Field name="Token">
        <input name="token" type="password" autocomplete="current-password" required />
      </Field>
      <Problem error={error} />
      <button class="primary" disabled={busy}>
        Sign in
      </button>
    </form>
  );
}
