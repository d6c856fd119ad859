import logo from "../logo.svg";
import { attentionOf } from "../state/condition";
import { identity, outage, signOut, status } from "../state/live";
import { chosenTheme, lengthUnit } from "../state/preferences";
import { link } from "../state/route";
import { Icon } from "../ui/Icon";
import { Segments } from "../ui/inputs";

const SECTIONS = [
  ["cell", "Cell", "cell"],
  ["jobs", "History", "list"],
  ["trends", "Trends", "trend"],
  ["programs", "Programs", "code"],
] as const;

const UNITS = [
  ["mm", "mm"],
  ["in", "in"],
] as const;

export function Brand() {
  return (
    <div class="brand">
      <img src={logo} alt="" width="28" height="28" />
      <span>Tandem</span>
    </div>
  );
}

export function TopBar({ section }: { section: string }) {
  const me = identity.value;
  const otherTheme = chosenTheme.value === "dark" ? "light" : "dark";
  return (
    <header class="top-bar">
      <Brand />
      <nav aria-label="Views">
        {SECTIONS.map(([path, caption, icon]) => (
          <a key={path} href={link([path])} aria-current={path === section ? "page" : undefined}>
            <Icon name={icon} />
            {caption}
          </a>
        ))}
      </nav>
      {(me || outage.value) && (
        <span class={`link-state ${outage.value ? "lost" : ""}`}>{outage.value ? "Offline" : "Live"}</span>
      )}
      <Segments name="Unit" value={lengthUnit.value} options={UNITS} onChange={(unit) => (lengthUnit.value = unit)} />
      <button aria-label={`Switch to the ${otherTheme} theme`} onClick={() => (chosenTheme.value = otherTheme)}>
        <Icon name={otherTheme === "dark" ? "moon" : "sun"} />
      </button>
      {me?.tokens && (
        <>
          <span class="user">
            {me.name} ({me.role})
          </span>
          <button onClick={signOut}>Sign out</button>
        </>
      )}
    </header>
  );
}

/** What must be seen from every view: a lost connection, and a cell that waits for a person. */
export function Banner({ section }: { section: string }) {
  if (outage.value) {
    return (
      <div class="banner bad" role="alert">
        <Icon name="alert" />
        Connection lost at {outage.value.since.toLocaleTimeString()}. {outage.value.reason} Nothing below is live.
        Reconnecting…
      </div>
    );
  }
  const attention = section !== "cell" && status.value && attentionOf(status.value);
  return attention ? (
    <a class={`banner screen-only ${attention.tone}`} href={link(["cell"])}>
      <Icon name={attention.icon} />
      The cell needs attention: {attention.text.toLowerCase()}
    </a>
  ) : null;
}
