import { expect, test } from "vitest";
import { headline, panel, rows, sees, serve, useBrowser } from "../support/dashboard";
import { MARKUP, useDriftingLots } from "../support/lots";
import { CELL, plate } from "../support/programs";

const open = useBrowser();
const server = useDriftingLots();

test("the history is filtered, and the filter survives in the URL", async () => {
  const page = await open(server, "/jobs");
  const shown = () => rows(panel(page, "Jobs")).count();
  await expect.poll(shown).toBe(12);
  await page.getByLabel("Lot").fill("B");
  await expect.poll(shown).toBe(4);
  await page.getByLabel("Verdict").selectOption("Fail");
  await expect.poll(shown).toBe(3);
  expect(page.url()).toContain("#/jobs?lot=B&verdict=fail");

  await page.reload();
  await expect.poll(shown).toBe(3);
  const { submitted_at } = await server.api<{ submitted_at: string }>("/jobs/12");
  await page.getByLabel("To", { exact: true }).fill(new Date(submitted_at).toLocaleDateString("sv"));
  await expect.poll(shown).toBe(3);
  await page.getByLabel("To", { exact: true }).fill("2001-01-01");
  await sees(panel(page, "Jobs"), "No job matches this filter");
});

test("a bad lot leads to the drifting bore, and a point of its chart back to a job", async () => {
  const page = await open(server, "/jobs?lot=B");
  await page.getByText("SN-12").click();
  await sees(page.locator(".verdict"), /Fail\s+1 of 3 out/);
  await page.getByRole("link", { name: "Show trend" }).click();

  const chart = panel(page, "DIA · BORE (mm)");
  await sees(chart, "simulated results");
  await sees(chart, "3. six in a row rising or falling (7×)");
  await sees(page.locator(".figures"), /Parts\s+12.*Out\s+3.*30\.0330/s);

  // The plot lies within its frame, where nothing of it is cut off.
  const offset = (frame: Element) =>
    frame.querySelector("canvas")!.getBoundingClientRect().y - frame.getBoundingClientRect().y;
  await expect.poll(() => chart.locator(".chart").evaluate(offset)).toBe(0);

  await chart.locator(".u-over").click({ position: { x: 3, y: 20 } });
  await sees(headline(page), MARKUP);
  await page.goBack();
  await chart.locator(".u-over").waitFor();
  await page.mouse.move(0, 0);
  await chart.getByRole("link").focus();
  for (const key of ["End", "ArrowLeft"]) await page.keyboard.press(key);
  await sees(chart, /SN-11.*Out of tolerance/s);
  await page.keyboard.press("Enter");
  await sees(headline(page), "SN-11");
});

test("the Pareto and the yield count the failures", async () => {
  const page = await open(server, "/trends?tab=production");
  await sees(page.locator(".figures"), /Yield\s+75\.0%/);
  await sees(panel(page, "Pareto of failures"), /DIA · BORE\s+3 · Σ 100%/);
  await panel(page, "Pareto of failures").getByRole("link").click();
  await page.getByLabel("Chart", { exact: true }).selectOption("X̄/R of 3");
  await panel(page, "Range").getByRole("link", { name: "Range chart" }).waitFor();
});

test("a serial stays text, under a policy that allows no inline script or style", async () => {
  const page = await open(server, "/jobs");
  await sees(rows(panel(page, "Jobs")).last(), MARKUP);
  expect(await page.locator("main img").count()).toBe(0);
  const policy = (await fetch(server.url)).headers.get("content-security-policy");
  expect(policy).toContain("default-src 'self'");
  expect(policy).not.toContain("unsafe");
});

test("a long history is fetched and rendered a part at a time", async () => {
  const busy = await serve({ cell: CELL });
  await busy.upload("plate", plate());
  for (let round = 0; round < 9; round++) {
    await Promise.all(Array.from({ length: 50 }, () => busy.submit("plate", { wait_for_part: true })));
  }
  const page = await open(busy, "/jobs");
  const list = panel(page, "Jobs");
  await sees(list, "The newest 200");
  const scrollToEnd = () => list.locator(".table").evaluate((box) => box.scrollTo(0, box.scrollHeight));
  await expect.poll(() => scrollToEnd().then(() => rows(list).last().innerText())).toMatch(/^1\s/);
  expect(await rows(list).count()).toBeLessThan(60);

  await busy.submit("plate", { wait_for_part: true });
  await sees(list, "451 jobs");
});

test("without data every view says so, and a missing job is an error", async () => {
  const page = await open(await serve({}), "/cell");
  const main = page.getByRole("main");
  await sees(main, "No job is on the cell");
  for (const [place, text] of Object.entries({
    jobs: "No jobs yet",
    trends: "Nothing has been measured yet",
    "trends?tab=production": "No finished job",
    programs: "No programs yet",
    "jobs/7": /job 7.*Try again/s,
    nowhere: "There is no such page",
  })) {
    await page.goto(page.url().replace(/#.*/, `#/${place}`));
    await sees(main, text);
  }
});
