// Every request to the server goes through here.

import { signal } from "@preact/signals";
import type { Diagnostic } from "./record";

const TOKEN_KEY = "tandem.token";

/** Kept for this tab only, so that closing it on a shared terminal signs out. */
let token = sessionStorage.getItem(TOKEN_KEY);

/** True once the server has refused us for want of a valid token. */
export const needsToken = signal(false);

export function setToken(value: string | null): void {
  token = value;
  if (value === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, value);
}

/** A refusal by the server, or with status 0 no answer at all. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }
}

interface Options {
  method?: "GET" | "POST" | "PUT";
  /** A file's bytes, or anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal | undefined;
}

export async function send(path: string, { body, ...options }: Options = {}): Promise<Response> {
  const headers = new Headers(options.headers);
  const isJson = body !== undefined && !(body instanceof Blob);
  if (token) headers.set("Authorization", `Bearer ${token}`);
  if (body !== undefined) headers.set("Content-Type", isJson ? "application/json" : "application/octet-stream");

  const init = { ...options, headers, body: isJson ? JSON.stringify(body) : (body as Blob | undefined) };
  const response = await fetch(`/api/v1${path}`, { cache: "no-store", ...init }).catch(() => {
    throw new ApiError("The server does not answer.", 0);
  });
  if (response.ok) return response;
  if (response.status === 401) needsToken.value = true;
  const problem: { detail?: string; diagnostics?: Diagnostic[] } = await response.json().catch(() => ({}));
  throw new ApiError(problem.detail ?? `The server answered ${response.status}.`, response.status, problem.diagnostics);
}

export async function get<T>(path: string, abort?: AbortSignal): Promise<T> {
  return (await send(path, { signal: abort })).json();
}

export async function post<T>(path: string, body?: unknown, options: Options = {}): Promise<T> {
  return (await send(path, { method: "POST", body, ...options })).json();
}

/** Saves a response as a file. A plain link would not carry the token. */
export async function download(path: string, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await send(path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A list that the server never cuts into pages. */
export async function getList<T>(path: string, abort?: AbortSignal): Promise<T[]> {
  return (await get<{ items: T[] }>(path, abort)).items;
}
