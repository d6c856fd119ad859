// Choices that this browser remembers.

import { effect, signal, type Signal } from "@preact/signals";
import { options } from "preact";

/** Stored only once somebody changes it, so that a default can follow the system. */
function remembered<T extends string>(name: string, allowed: readonly T[], fallback: T): Signal<T> {
  const key = `tandem.${name}`;
  const choice = signal(allowed.find((value) => value === localStorage.getItem(key)) ?? fallback);
  let last = choice.peek();
  effect(() => {
    if (choice.value !== last) localStorage.setItem(key, (last = choice.value));
  });
  return choice;
}

const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

export const lengthUnit = remembered("unit", ["mm", "in"], "mm");
export const chosenTheme = remembered("theme", ["light", "dark"], systemTheme);

/** True while the browser lays the page out for paper: lists then show every row, and the page is light. */
export const printing = signal(false);
addEventListener("beforeprint", () => {
  // The browser lays out the pages as soon as this returns, so rendering cannot wait for its usual turn.
  const usual = options.debounceRendering;
  options.debounceRendering = (render) => render();
  printing.value = true;
  options.debounceRendering = usual;
});
addEventListener("afterprint", () => (printing.value = false));

/** The theme that the stylesheet has now. Canvases repaint when it changes. */
export const appliedTheme = signal("");
effect(() => {
  appliedTheme.value = document.documentElement.dataset["theme"] = printing.value ? "light" : chosenTheme.value;
});
