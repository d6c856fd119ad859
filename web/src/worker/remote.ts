// Calls to functions that run in a worker, so that the page goes on responding meanwhile.

type Functions = Record<string, (...args: never[]) => unknown>;

interface Call {
  id: number;
  name: string;
  args: never[];
}

type Answer = { id: number; value: unknown } | { id: number; failure: string };

/** The page's side. The worker starts with the first call, and again with the next if it could not be loaded. */
export function remote<Offered extends Functions>(start: () => Worker) {
  const waiting = new Map<number, (answer: Answer) => void>();
  let worker: Worker | undefined;
  let lastId = 0;

  function settle(answer: Answer) {
    waiting.get(answer.id)?.(answer);
    waiting.delete(answer.id);
  }
  function connect(): Worker {
    const started = start();
    started.addEventListener("message", ({ data }) => settle(data));
    started.addEventListener("error", () => {
      started.terminate();
      worker = undefined;
      for (const id of waiting.keys()) settle({ id, failure: "Part of the dashboard did not load. Reload the page." });
    });
    return started;
  }

  return async function call<Name extends keyof Offered>(name: Name, ...args: Parameters<Offered[Name]>) {
    const id = ++lastId;
    (worker ??= connect()).postMessage({ id, name, args });
    const answer = await new Promise<Answer>((resolve) => waiting.set(id, resolve));
    if ("failure" in answer) throw new Error(answer.failure);
    return answer.value as Awaited<ReturnType<Offered[Name]>>;
  };
}

const handedOver = new WeakMap<object, Transferable[]>();

/** Marks parts of a function's result to be moved to the page, where the rest is copied. */
export function handOver<T extends object>(result: T, parts: Transferable[]): T {
  handedOver.set(result, parts);
  return result;
}

/** The worker's side. */
export function offer(functions: Functions): void {
  addEventListener("message", async ({ data: { id, name, args } }: MessageEvent<Call>) => {
    try {
      const value = await functions[name]!(...args);
      postMessage({ id, value }, { transfer: handedOver.get(value as object) ?? [] });
    } catch (error) {
      postMessage({ id, failure: error instanceof Error ? error.message : String(error) });
    }
  });
}
