import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { button, panel, rows, sees, serve, useBrowser } from "../support/dashboard";
import { useDriftingLots } from "../support/lots";
import { CELL, plate, program } from "../support/programs";

const open = useBrowser();
const server = useDriftingLots();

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
  await ask("BORE.XYZ/3");
  await sees(page.locator(".value"), "[100, 166.666667, -1.666667]");
  await ask("ROUND(BORE.D*1000)");
  await sees(page.locator(".value"), "30066");

  await page.getByRole("link", { name: "Plot it over the history" }).click();
  await page.locator(".u-over").click({ position: { x: 3, y: 20 } });
  await sees(page.locator(".value"), "30000");
});

test("the log has a job's inputs, its files and its fault, which leads to the line", async () => {
  const own = await serve({ cell: CELL });
  const notes = [
    "DID(NOTES)=DEVICE/STOR,'notes.txt'",
    "OPEN/DID(NOTES),DIRECT,OUTPUT,OVERWR",
    "WRITE/DID(NOTES),NEST",
    "CLOSE/DID(NOTES)",
  ];
  await own.upload("noted", plate("DECL/CHAR,20,NEST", "NEST=PROMPT/'Which nest?'", ...notes));
  const id = await own.measure("noted", {
    parameters: { NEST: "Left 2" },
    simulate: { feature: { BORE: { missing: true } } },
  });
  const page = await open(own, `/jobs/${id}?tab=log`);
  await sees(page.getByRole("alert"), /The job stopped\. Line \d+: .*no surface/);
  await sees(panel(page, "Inputs"), "NEST = Left 2");
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, "notes.txt").click()]);
  expect(readFileSync(await file.path(), "utf8")).toContain("Left 2");

  await sees(panel(page, "Faults and remarks"), "no-touch");
  await panel(page, "Faults and remarks").getByRole("link").click();
  await sees(panel(page, "Source").locator("[aria-current]"), "PTMEAS/CART,315");
});

test("a failed part is judged again by a wider tolerance, and each job leads to the other", async () => {
  const own = await serve({ cell: CELL });
  await own.upload("plate", plate());
  const id = await own.measure("plate", { serial: "SN-1", simulate: { feature: { BORE: { size: 0.08 } } } });
  await own.upload("plate", plate().replace("-0.05,0.05", "-0.1,0.1"));
  const page = await open(own, `/jobs/${id}`);
  const summary = page.locator(".summary");
  await button(page, "Re-evaluate").click();
  await button(page, "Judge again").click();
  await sees(summary, /Pass.*plate v2.*Re-evaluates\s+job 1/s);
  await summary.getByRole("link", { name: "job 1" }).click();
  await sees(summary, /Fail.*Re-evaluated as\s+job 2\s+Pass/s);

  await page.getByRole("link", { name: "History" }).click();
  await sees(rows(panel(page, "Jobs")).first(), "SN-1 re-evaluates 1");
  await page.getByRole("link", { name: "Cell", exact: true }).click();
  await expect.poll(() => panel(page, "Last parts").getByRole("listitem").count()).toBe(1);
});

test("a job is submitted by one standard and judged again by another", async () => {
  const own = await serve({ cell: CELL });
  await own.upload("plate", plate());
  const page = await open(own, "/programs/plate");
  await button(page, "Measure a part").click();
  await page.getByLabel("Standard").selectOption("iso");
  await button(page, "Submit job").click();
  await sees(page.locator(".summary"), /Pass.*Standard\s+ISO GPS/s);
  await button(page, "Re-evaluate").click();
  await page.getByLabel("Standard").selectOption("asme");
  await button(page, "Judge again").click();
  await sees(page.locator(".summary"), /Standard\s+ASME Y14\.5.*Re-evaluates\s+job 1/s);
});

test("a pattern shows which member is out, and which way", async () => {
  const page = await open(server, "/jobs");
  const components = [0.06, -0.08, 0];
  const member = { measured: 0.01, lower: null, upper: 0.1, status: "in", components: [0.005, 0, 0] };
  const members = [1, 2, 3, 4, 5, 6].map((number) => ({ ...member, feature: `H${number}` }));
  members[4] = { ...member, feature: "H5", measured: 0.2, status: "out", components };
  await page.route(/measurements/, async (route) => {
    const json = await (await route.fetch()).json();
    for (const characteristic of json.characteristics) Object.assign(characteristic, { components, members });
    await route.fulfill({ json });
  });
  await page.getByText("SN-12").click();
  const detail = page.locator(".detail");
  await sees(detail, /Off in X\s+\+0\.0600\s+Off in Y\s+−0\.0800/);
  await sees(detail.locator("tr.out"), /H5\s+0\.2000\s+0\.1000\s+\+0\.0600\s+−0\.0800/);
});

test("a worker that could not be loaded is an error, and is loaded on the next try", async () => {
  const page = await open(server, "/jobs");
  await page.route(/reader/, (route) => route.abort(), { times: 1 });
  await page.getByText("SN-12").click();
  await sees(page.getByRole("alert"), "did not load");
  await button(page, "Try again").click();
  await sees(panel(page, /Characteristics/), "DIA · BORE");
});
