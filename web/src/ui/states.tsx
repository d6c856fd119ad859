// The loading, empty and error states that every view shares.

import type { ComponentChildren } from "preact";
import type { Load } from "../state/load";
import type { Tone } from "./Badge";
import { Icon, type IconName } from "./Icon";

export function Loading({ text = "Loading…" }: { text?: string }) {
  return (
    <output class="placeholder">
      <span class="spinner" />
      {text}
    </output>
  );
}

export function Empty(props: { icon?: IconName; title: string; children?: ComponentChildren }) {
  return (
    <div class="placeholder">
      <Icon name={props.icon ?? "info"} />
      <strong>{props.title}</strong>
      {props.children && <p>{props.children}</p>}
    </div>
  );
}

interface NoticeProps {
  tone: Tone;
  /** A button beside the text. */
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Notice({ tone, action, children }: NoticeProps) {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : undefined}>
      <Icon name={tone === "quiet" ? "info" : "alert"} />
      <div>{children}</div>
      {action}
    </div>
  );
}

export function Problem({ error, retry }: { error: Error | undefined; retry?: () => void }) {
  if (!error) return null;
  return (
    <Notice tone="bad" action={retry && <button onClick={retry}>Try again</button>}>
      {error.message}
    </Notice>
  );
}

/** Shows the data once it is there. Data that could not be refreshed stays, under the error. */
export function Loaded<T>({ load, children }: { load: Load<T>; children: (data: T) => ComponentChildren }) {
  return (
    <>
      <Problem error={load.error} retry={load.retry} />
      {load.data === undefined ? !load.error && <Loading /> : children(load.data)}
    </>
  );
}
