import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Action } from "../state/load";
import { Problem } from "./states";

/** The end of a dialog's form: why it failed, a way out, and the button that submits it. */
export function DialogEnd(props: { caption: string; action: Action; onCancel: () => void }) {
  return (
    <>
      <Problem error={props.action.error} />
      <div class="row end">
        <button type="button" onClick={props.onCancel}>
          Cancel
        </button>
        <button class="primary" disabled={props.action.busy}>
          {props.caption}
        </button>
      </div>
    </>
  );
}

/** A modal dialog, open for as long as it is rendered. */
export function Dialog(props: { title: string; onClose: () => void; children: ComponentChildren }) {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => element.current?.showModal(), []);
  return (
    <dialog ref={element} aria-label={props.title} onClose={props.onClose}>
      <h2>{props.title}</h2>
      {props.children}
    </dialog>
  );
}
