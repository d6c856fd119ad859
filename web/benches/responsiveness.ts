// Prints how long the dashboard makes a user wait, at a usual size and at a large one. Run by `npm run bench`.
//
// Each time runs from the action until the result is on the page and a frame has been drawn, 3D views included, and so
// includes the server and the test driver. "Stall" is the longest that the page's main thread was busy meanwhile.

import type { Page } from "playwright-core";
import { afterAll, beforeAll, describe, test } from "vitest";
import type { Job } from "../src/api/jobs";
import { button, panel, rows, serve, useBrowser } from "../tests/support/dashboard";
import { CELL, plate, PROBE, program, touches } from "../tests/support/programs";
import { Server } from "../tests/support/server";

async function settled(page: Page): Promise<void> {
  await page.evaluate(async () => {
    const frame = () => new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
    do await frame();
    while (document.querySelector("[aria-busy=true]"));
    await frame();
  });
}

async function time(page: Page, what: string, action: () => Promise<unknown>): Promise<void> {
  const since = await page.evaluate(() => performance.now());
  const start = performance.now();
  await action();
  await settled(page);
  const elapsed = performance.now() - start;
  const stall = await page.evaluate((from) => {
    const observer = new PerformanceObserver(() => {});
    observer.observe({ type: "longtask", buffered: true });
    return Math.max(0, ...observer.takeRecords().map((task) => (task.startTime >= from ? task.duration : 0)));
  }, since);
  process.stdout.write(
    `${what.padEnd(72)} ${elapsed.toFixed(0).padStart(6)} ms, stall ${stall ? stall.toFixed(0) : "under 50"} ms\n`,
  );
}

/** Bores of about 100 hits and five characteristics each. A touch makes three spans in the timeline; a scan, one in all. */
function bores(count: number, method: "scanned" | "touched"): string {
  const tolerances = [
    "DIAM,-0.05,0.05",
    "CIRLTY,0.05",
    ...["X", "Y", "Z"].map((axis) => `CORTOL,${axis}AXIS,-0.1,0.1`),
  ];
  const outputs = tolerances.map((_, index) => `TA(T${index})`);
  const blocks = Array.from({ length: count }, (_, n) => {
    const [x, y] = [40 + 32 * (n % 50), 40 + 23 * Math.floor(n / 50)];
    return [
      `F(B${n})=FEAT/CIRCLE,INNER,CART,${x},${y},-5,0,0,1,20`,
      `P(LAP${n})=PATH/ARC,CART,${x},${y},-5,0,0,1,10,0,360`,
      `GOTO/${x},${y},-5`,
      method === "scanned"
        ? `MEAS/CIRCLE,F(B${n}),4\nPAMEAS/P(LAP${n})`
        : `MEAS/CIRCLE,F(B${n}),100\n${touches(x, y, 10, 100)}`,
      "ENDMES",
      `OUTPUT/FA(B${n}),${outputs}`,
    ].join("\n");
  });
  return program(
    PROBE,
    `SCNSET/DRAG,DIST,${(20 * Math.PI) / 99.999}`,
    ...tolerances.map((tolerance, index) => `T(T${index})=TOL/${tolerance}`),
    ...blocks,
  );
}

describe.each([
  [200, "scanned"],
  [2000, "scanned"],
  [2000, "touched"],
] as const)("%i bores, %s", (count, method) => {
  const browsers = { "software WebGL": useBrowser({ webgl: true }), "2D": useBrowser() };
  const server = new Server({ cell: CELL });
  let job: Job;
  beforeAll(async () => {
    await server.start();
    await server.upload("bores", bores(count, method));
    job = await server.api<Job>(`/jobs/${await server.measure("bores", { simulate: { noise: 0.005 } })}`);
  });
  afterAll(() => server.dispose());

  test.each(Object.entries(browsers))("%s", async (renderer, open) => {
    const page = await open(server, "/jobs");
    const step = (what: string, action: () => Promise<unknown>) =>
      time(page, `${job.characteristics} characteristics, ${job.hits} hits ${method}, ${renderer}: ${what}`, action);
    const table = panel(page, /Characteristics/);

    // Chromium is still putting away its blank first page, which is no work of the dashboard's.
    await rows(panel(page, "Jobs")).first().waitFor();
    await settled(page);
    await step("open", () =>
      page.goto(`${server.url}/#/jobs/${job.id}`).then(() => page.locator("[data-renderer]").waitFor()),
    );
    await step("sort", () => button(page, "Worst first").dispatchEvent("click"));
    await step("scroll", () => table.locator(".table").evaluate((box) => box.scrollTo(0, box.scrollHeight / 2)));
    await step("choose", () => rows(table).nth(15).dispatchEvent("click"));
    await step("turn", () =>
      page.getByLabel("The part with its deviations").dispatchEvent("keydown", { key: "ArrowLeft" }),
    );
    await step("replay", async () => {
      await page.getByRole("link", { name: "Timeline and replay" }).dispatchEvent("click");
      await panel(page, "Replay").locator("[data-renderer]").waitFor();
    });
    await step("seek", () => page.getByRole("slider", { name: "Time" }).press("End"));
  });
});

describe("pages", () => {
  const open = useBrowser();

  test.each([10, 100])("%i thousand jobs", async (thousands) => {
    const server = await serve({ cell: CELL });
    await server.upload("plate", plate());
    for (let lot = 0; lot < thousands; lot++) {
      await server.api("/batches", { job: { program: "plate", lot: `L${lot}`, wait_for_part: true }, count: 1000 });
    }
    const page = await open(server, "/nowhere");
    const jobs = (what: string, action: () => Promise<unknown>) =>
      time(page, `${thousands * 1000} jobs: ${what}`, action);
    const list = panel(page, "Jobs");

    await page.goto("about:blank");
    await (await page.context().newCDPSession(page)).send("Network.clearBrowserCache");
    await jobs("first view, empty cache", () =>
      page.goto(`${server.url}/`).then(() => page.locator(".headline").waitFor()),
    );
    await jobs("open the history", () => page.goto(`${server.url}/#/jobs`).then(() => rows(list).first().waitFor()));
    await jobs("scroll to the next page", async () => {
      await list.locator(".table").evaluate((box) => box.scrollTo(0, box.scrollHeight));
      await list.getByText("The newest 400").waitFor();
    });
    await jobs("filter by the oldest lot", () =>
      page
        .getByLabel("Lot")
        .fill("L0")
        .then(() => list.getByText("L0").first().waitFor()),
    );
  });
});
