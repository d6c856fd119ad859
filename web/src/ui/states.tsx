// The loading, empty and error states that every view shares.

import type { ComponentChildren } from "preact";
import type { Load } from "../state/load";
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

export function Problem({ error, retry }: { error: Error | undefined; retry?: () => void }) {
  if (!error) return null;
  return (
    <div class="notice bad" role="alert">
      <Icon name="alert" />
      <span>{error.message}</span>
      {retry && <button onClick={retry}>Try again</button>}
    </div>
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
