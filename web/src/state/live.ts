// The connection to the server: who we are, what the cell is doing, and whether that is still true.

import { batch, computed, signal } from "@preact/signals";
import { cell, type CellStatus, type Identity, type Permission } from "../api/cell";
import { needsToken, setToken } from "../api/client";
import { jobs } from "../api/jobs";
import { reconnections } from "./load";
import { route } from "./route";

/** Milliseconds. The cell's own view asks more often while something moves. */
const WATCHING_INTERVAL = 200;
const INTERVAL = 1000;
/** A server that takes longer than this counts as lost, like one that refuses the connection. */
const PATIENCE = 4000;

export const identity = signal<Identity>();
export const status = signal<CellStatus>();

/** Since when the server has not answered, and why; undefined while it does. */
export const outage = signal<{ since: Date; reason: string }>();

const newestJob = signal("");

/** Changes whenever a job arrives, starts or ends. Lists and statistics fetch again when it does. */
export const revision = computed(() => {
  const { job, queued } = status.value ?? {};
  return [newestJob.value, job?.id, job?.state, queued].join();
});

export function may(permission: Permission): boolean {
  return identity.value?.permissions.includes(permission) ?? false;
}

async function refresh(): Promise<void> {
  const abort = AbortSignal.timeout(PATIENCE);
  try {
    const [me, now, newest] = await Promise.all([
      (outage.value ? undefined : identity.value) ?? cell.me(abort),
      cell.status(abort),
      jobs.list({}, { limit: 1 }, abort),
    ]);
    batch(() => {
      if (outage.value) reconnections.value++;
      outage.value = undefined;
      identity.value = me;
      status.value = now;
      newestJob.value = newest.items.map((job) => `${job.id} ${job.state}`).join();
    });
  } catch (error) {
    const reason = abort.aborted ? "The server does not answer." : (error as Error).message;
    if (!needsToken.value) outage.value ??= { since: new Date(), reason };
  }
}

let wake = () => {};

/** Asks at once, after a command, rather than at the next interval. */
export function refreshSoon(): void {
  wake();
}

export async function keepFresh(): Promise<never> {
  addEventListener("visibilitychange", refreshSoon);
  for (;;) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    if (!needsToken.value) await refresh();
    const isWatching =
      (route.value.path[0] ?? "cell") === "cell" && status.value?.job?.state === "running" && !document.hidden;
    await Promise.race([
      woken,
      new Promise((resolve) => setTimeout(resolve, isWatching ? WATCHING_INTERVAL : INTERVAL)),
    ]);
  }
}

export async function signIn(token: string): Promise<void> {
  if (!/^[!-~]+$/.test(token)) throw new Error("That is not a token: it has spaces or unusual characters.");
  setToken(token);
  identity.value = await cell.me();
  outage.value = undefined;
  needsToken.value = false;
  refreshSoon();
}

export function signOut(): void {
  setToken(null);
  location.reload();
}
