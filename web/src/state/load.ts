// Hooks that tie requests to components.

import { signal } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";

/** Counts the times that the connection came back. Everything on screen is then fetched again. */
export const reconnections = signal(0);

export interface Load<T> {
  data?: T;
  error?: Error;
  retry: () => void;
}

/**
 * Fetches when `key` changes, and shows nothing of the old key meanwhile. A change of `freshness` fetches again behind
 * the data on screen, after any request under way, so that a slow answer is never starved by quick changes.
 */
export function useLoad<T>(fetcher: (abort: AbortSignal) => Promise<T>, key: unknown[], freshness?: unknown): Load<T> {
  const id = JSON.stringify(key);
  const [outcome, setOutcome] = useState<{ id: string; data?: T; error?: Error }>();
  const latest = useRef(fetcher);
  const refresh = useRef(() => {});
  latest.current = fetcher;

  useEffect(() => {
    const controller = new AbortController();
    const abort = controller.signal;
    let busy = false;
    let again = false;
    refresh.current = async () => {
      again = true;
      if (busy) return;
      for (busy = true; again && !abort.aborted;) {
        again = false;
        const next = await latest.current(abort).then(
          (data) => ({ data }),
          (error: Error) => ({ error }),
        );
        if (!abort.aborted) setOutcome((old) => ({ id, data: old?.id === id ? old.data : undefined, ...next }));
      }
      busy = false;
    };
    return () => controller.abort();
  }, [id]);
  useEffect(() => void refresh.current(), [id, freshness, reconnections.value]);

  return { ...(outcome?.id === id ? outcome : {}), retry: () => refresh.current() };
}

export interface Action {
  run: (work: () => Promise<unknown>) => Promise<void>;
  busy: boolean;
  error?: Error;
}

/** Something that the user asks for: whether it is under way, and why it failed. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  async function run(work: () => Promise<unknown>) {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: error as Error });
    }
  }
  return { run, ...state };
}
