import { defineConfig } from "vitest/config";

// Software rendering on a busy machine is slow, so every wait is a poll with a long deadline.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "bench" ? "benches/*.ts" : "tests/**/*.test.ts"],
    fileParallelism: false,
    testTimeout: mode === "bench" ? 0 : 300_000,
    hookTimeout: mode === "bench" ? 0 : 300_000,
    expect: { poll: { timeout: 90_000, interval: 100 } },
  },
}));
