// The building blocks of a page.

import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { linkHere, route } from "../state/route";
import type { Tone } from "./Badge";

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · Tandem`), [title]);
}

interface PanelProps {
  title: string;
  /** Controls or a remark, beside the title. */
  tools?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Panel({ title, tools, class: name = "", children }: PanelProps) {
  return (
    <section class={`panel ${name}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

/** Named values; those that are not known are left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }) {
  const known = Object.entries(of).filter(([, value]) => value != null && value !== "" && value !== false);
  return (
    <dl class="facts">
      {known.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Figure(props: { name: string; value: string; note?: string; tone?: Tone }) {
  return (
    <div class={`figure ${props.tone ?? ""}`}>
      <span>{props.name}</span>
      <strong>{props.value}</strong>
      {props.note && <small>{props.note}</small>}
    </div>
  );
}

/** The tab that the URL names, else the first. */
export function chosenTab<Name extends string>(tabs: Record<Name, string>): Name {
  const names = Object.keys(tabs) as [Name, ...Name[]];
  return names.find((name) => name === route.value.query["tab"]) ?? names[0];
}

export function Tabs({ tabs }: { tabs: Record<string, string> }) {
  return (
    <nav class="tabs" aria-label="Sections">
      {Object.entries(tabs).map(([tab, title]) => (
        <a key={tab} href={linkHere({ tab })} aria-current={tab === chosenTab(tabs) ? "page" : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}
