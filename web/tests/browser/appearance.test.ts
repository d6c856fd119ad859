import type { Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { JobPage } from "../../src/api/jobs";
import { button, panel, picture, rows, sees, useBrowser } from "../support/dashboard";
import { Server } from "../support/server";

const server = new Server({ demo: true, speed: "1" });
let failed = { id: 0, characteristics: 0 };

beforeAll(async () => {
  await server.start();

  // The demo writes its history before it starts the first job on the cell.
  while (!(await server.api("/cell"))["job"]) await new Promise((resolve) => setTimeout(resolve, 500));
  failed = (await server.api<JobPage>("/jobs?program=body-side&verdict=fail&state=completed")).items[0]!;
}, 1_200_000);
afterAll(() => server.dispose());

/** How many pixels of a picture of the page have the red of a failure. */
async function redPixels(page: Page, screenshot: Buffer): Promise<number> {
  return page.evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    return data.filter((red, at) => at % 4 === 0 && red > 170 && data[at + 1]! < 90).length;
  }, Array.from(screenshot));
}

/** A body side covers far more of the picture than its hits and whiskers do. */
async function showsModelUntilSwitchedOff(page: Page): Promise<void> {
  const coveredShare = () =>
    page.locator("[data-renderer] canvas:first-child:not([aria-busy])").evaluate((canvas: HTMLCanvasElement) => {
      const context = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d")!;
      context.drawImage(canvas, 0, 0);
      const { data } = context.getImageData(0, 0, canvas.width, canvas.height);
      return (4 * data.filter((alpha, at) => at % 4 === 3 && alpha > 0).length) / data.length;
    });
  await expect.poll(coveredShare).toBeGreaterThan(0.1);
  await sees(panel(page, "Part"), /\+[\d.]+ mm material/);
  await page.getByRole("checkbox", { name: "Model" }).uncheck();
  await expect.poll(coveredShare).toBeLessThan(0.05);
}

describe("with WebGL", () => {
  const open = useBrowser({ webgl: true });

  test("three.js draws the failing feature, and a lost context falls back to 2D", async () => {
    const page = await open(server, `/jobs/${failed.id}`);
    await showsModelUntilSwitchedOff(page);
    const solid = page.locator("[data-renderer=webgl] canvas").first();
    await page.getByLabel("The part with its deviations").evaluate((labels) => (labels.style.opacity = "0"));
    await expect.poll(async () => redPixels(page, await solid.screenshot())).toBeGreaterThan(10);

    const painter = page.workers().find((worker) => worker.url().includes("painter"))!;
    await painter.evaluate(() => {
      WebGL2RenderingContext.prototype.clear = function () {
        this.getExtension("WEBGL_lose_context")?.loseContext();
      };
    });
    await button(page, "Zoom in").click();
    await sees(panel(page, "Part"), "2D drawing");
  });
});

describe("without WebGL", () => {
  const open = useBrowser();

  test("the part is drawn in 2D, and turns by keyboard", async () => {
    const page = await open(server, `/jobs/${failed.id}`);
    const canvas = page.getByLabel("The part with its deviations");
    await sees(panel(page, "Part"), "2D drawing");
    await showsModelUntilSwitchedOff(page);
    await expect.poll(async () => redPixels(page, await canvas.screenshot())).toBeGreaterThan(10);
    const before = await picture(page);
    await canvas.press("ArrowLeft");
    await expect.poll(() => picture(page)).not.toBe(before);
  });

  test("the demo fills every view, and each fits a tablet", async () => {
    const page = await open(server, "/cell", { viewport: { width: 768, height: 1024 } });
    const main = page.getByRole("main");
    for (const [place, text] of Object.entries({
      cell: /Running.*ARM1.*ARM2/s,
      jobs: "simulated",
      [`jobs/${failed.id}`]: "Show trend",
      [`jobs/${failed.id}?tab=replay`]: "longest first",
      [`jobs/${failed.id}?tab=compare`]: "Against",
      trends: /BORE_MAIN \(mm\).*breaks a Nelson rule/s,
      "trends?tab=production": /on \d+ days/,
      programs: "DMISMN",
      "programs/rotary-hub?tab=disposition": "In force",
    })) {
      await page.goto(`${server.url}/#/${place}`);
      await sees(main, text);
      const overflow = await main.evaluate((box) => Math.max(box.scrollWidth, document.body.scrollWidth) - innerWidth);
      expect(overflow, place).toBeLessThanOrEqual(0);
    }
  });

  test("in a narrow window no name is squeezed out of a table, and findings leave room for the source", async () => {
    const page = await open(server, `/jobs/${failed.id}`, { viewport: { width: 420, height: 800 } });
    const widthOf = async (name: string) => (await page.getByRole("columnheader", { name }).boundingBox())?.width;
    await expect.poll(() => widthOf("Characteristic")).toBeGreaterThan(130);
    await page.setViewportSize({ width: 1024, height: 768 });
    await page.goto(`${server.url}/#/jobs`);
    await expect.poll(() => widthOf("Serial")).toBeGreaterThan(130);
    await page.goto(`${server.url}/#/programs/body-side-without-zones`);
    await expect.poll(async () => (await page.locator(".source").boundingBox())?.height).toBeGreaterThan(200);
  });

  test("the theme follows the system until it is chosen", async () => {
    const page = await open(server, "/jobs", { colorScheme: "dark" });
    const scheme = () => page.evaluate(() => getComputedStyle(document.documentElement).colorScheme);
    await expect.poll(scheme).toBe("dark");
    await button(page, "Switch to the light theme").click();
    await page.reload();
    await expect.poll(scheme).toBe("light");
  });

  test("a printed job has every characteristic and no navigation", async () => {
    const page = await open(server, `/jobs/${failed.id}`);
    const table = rows(panel(page, /Characteristics/));
    await table.first().waitFor();
    expect(await table.count()).toBeLessThan(failed.characteristics);

    // The browser lays out the pages as soon as the event returns, so the rows must be there by then.
    const printed = await page.evaluate(() => {
      dispatchEvent(new Event("beforeprint"));
      const head = document.querySelector("thead")!.textContent;
      return { rows: document.querySelectorAll("tr[aria-rowindex]").length, head };
    });
    expect(printed).toEqual({ rows: failed.characteristics, head: expect.stringContaining("NominalLowerUpper") });
    await page.emulateMedia({ media: "print" });
    expect(await page.getByRole("navigation").count()).toBe(0);
  });
});
