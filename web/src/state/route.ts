// The place in the dashboard lives in the URL's fragment, as `#/jobs/41?tab=timeline`, so any view can be shared.

import { signal } from "@preact/signals";

export type Query = Record<string, string | undefined>;

interface Route {
  path: string[];
  query: Query;
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function current(): Route {
  const [path = "", ...query] = location.hash.slice(1).split("?");
  return {
    path: path.split("/").filter(Boolean).map(decode),
    query: Object.fromEntries(new URLSearchParams(query.join("?"))),
  };
}

export const route = signal(current());
addEventListener("hashchange", () => (route.value = current()));

/** `?a=1&b=2`, without the empty values. */
export function queryString(query: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const text = new URLSearchParams(given.map(([key, value]) => [key, String(value)])).toString();
  return text && `?${text}`;
}

export function link(path: (string | number)[], query: Parameters<typeof queryString>[0] = {}): string {
  return `#/${path.map(encodeURIComponent).join("/")}${queryString(query)}`;
}

/** This view, with some of its query changed. */
export function linkHere(changes: Query): string {
  return link(route.value.path, { ...route.value.query, ...changes });
}

export function go(href: string): void {
  location.hash = href;
}

/** Changes the query without adding a step to the browser's history. */
export function amend(changes: Query): void {
  history.replaceState(null, "", linkHere(changes));
  route.value = current();
}
