import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { button, headline, panel, rows, sees, serve, useBrowser } from "../support/dashboard";
import { CELL, plate, program } from "../support/programs";
import { Server } from "../support/server";

const open = useBrowser();
const server = new Server({ cell: CELL });
const MARKUP = `<img src=x>&"'`;

// Jobs 1 to 12, whose bore grows by 0.006 a part. Lot B is the last four, and the last three of those are out.
beforeAll(async () => {
  await server.start();
  await server.upload("plate", plate());
  for (let part = 0; part < 12; part++) {
    const simulate = { feature: { BORE: { size: 0.006 * part, lobes: 3, form: 0.01 } } };
    await server.measure("plate", {
      serial: part === 0 ? MARKUP : `SN-${part + 1}`,
      lot: part < 8 ? "A" : "B",
      simulate,
    });
  }
});
afterAll(() => server.dispose());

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

test("a job ranks its characteristics, plots their form and converts to inches", async () => {
  const page = await open(server, "/jobs/12");
  const table = rows(panel(page, /Characteristics/));
  await sees(table.first(), "FLT · TOP");
  await button(page, "Worst first").click();
  await sees(table.first(), /Out\s+DIA · BORE.*30\.0660\s+\+0\.0660\s+132%/s);
  await sees(page.getByRole("figure"), "−0.0050 to +0.0050 from the fitted circle");
  await button(page, "FLT · TOP").click();
  await page.getByLabel("Flatness map").waitFor();

  await button(page, "in").click();
  await page.reload();
  await sees(table.first(), /1\.18370\s+\+0\.00260/);
});

test("inches convert a derived length, but neither an angle nor a plain number", async () => {
  const own = await serve({});
  const checks = ["GAP=25.4,0,30", "TILT=25.4,0,30,ANGLE", "RATIO=25.4,0,30,NUMBER"];
  await own.upload("derived", program(...checks.map((check) => `DMESW/COMAND,'CHECK ${check}'`)));
  const page = await open(own, `/jobs/${await own.measure("derived")}?characteristic=RATIO`);
  await button(page, "in").click();
  await sees(rows(panel(page, /Characteristics/)), /GAP.*\s1\.00000\s.*TILT.*25\.4000°.*RATIO.*25\.4000\s/s);
  await page.getByRole("link", { name: "Show trend" }).click();
  await sees(page.locator(".figures"), /Mean\s+25\.4000/);
});

test("a job is compared with the last good part, or with any other", async () => {
  const page = await open(server, "/jobs/12?tab=compare");
  await sees(panel(page, "Comparison"), /Against\s+job 9/);
  await sees(rows(panel(page, "Comparison")).first(), /DIA · BORE\s+\+0\.0180/);
  await page.getByLabel("Job number").fill("999");
  await page.keyboard.press("Enter");
  await sees(page.getByRole("alert"), "999");
});

test("every export downloads as the server gives it", async () => {
  const page = await open(server, "/jobs/12");
  for (const format of ["html", "csv", "qif", "dfq", "dmo", "json"]) {
    await page.getByText("Download").click();
    const [file] = await Promise.all([page.waitForEvent("download"), page.getByText(`.${format}`).click()]);
    expect(file.suggestedFilename()).toBe(`job-12.${format}`);
    const served = await fetch(`${server.url}/api/v1/jobs/12/results?format=${format}`);
    expect(readFileSync(await file.path(), "utf8")).toBe(await served.text());
  }
});

test("an expression is evaluated on a job, and plotted over the history", async () => {
  const page = await open(server, "/jobs/12?tab=expression");
  const ask = async (expression: string) => {
    await page.getByRole("textbox", { name: "Expression" }).fill(expression);
    await page.keyboard.press("Enter");
  };
  await ask("1+NOPE.X");
  await sees(page.getByRole("alert"), /1\+NOPE\.X\n {2}\^/);
  await ask("ROUND(BORE.D*1000)");
  await sees(page.locator(".value"), "30066");

  await page.getByRole("link", { name: "Plot it over the history" }).click();
  await page.locator(".u-over").click({ position: { x: 3, y: 20 } });
  await sees(page.locator(".value"), "30000");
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
