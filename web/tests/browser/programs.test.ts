import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { button, headline, panel, rows, sees, serve, useBrowser } from "../support/dashboard";
import { bore, CELL, plate, PROBE, program, SIZE, twoBores } from "../support/programs";

const open = useBrowser();

async function drop(page: Page, files: Record<string, string>) {
  const dataTransfer = await page.evaluateHandle((texts) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.getByText("Upload a program").dispatchEvent("drop", { dataTransfer });
}

test("a dropped program shows its errors in place, and once corrected becomes a version", async () => {
  const page = await open(await serve({ cell: CELL }), "/programs");
  await drop(page, { "cover.dmi": plate("GOTO/1,2") });
  await sees(headline(page), "cover was not uploaded");
  await sees(panel(page, "Source"), /7\s+GOTO\/1,2[\s^]+Error \(syntax\)/);

  await drop(page, { "cover.dmi": plate() });
  await sees(page.locator(".page-head"), /cover\s+version 1/);
  await sees(page.locator(".dmis-major").first(), "DMISMN");

  await drop(page, { "setup.dmi": "GOTO/150,500,200\n", "cover.dmi": plate("INCLUD/DMIS,'setup.dmi'") });
  await sees(page.locator(".page-head"), "version 2");
  await page.getByLabel("File", { exact: true }).selectOption("setup.dmi");
  await sees(panel(page, "Source"), "GOTO/150,500,200");
  await page.getByRole("link", { name: "Versions (2)" }).click();
  await rows(panel(page, "Versions")).last().click();
  await sees(page.locator(".page-head"), /version 1\s+Go to the newest/);
});

test("a collision that the verifier finds shows in the source and in the cell", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("clash", twoBores(980, 1020, false));
  const page = await open(server, "/programs/clash");
  await sees(panel(page, "Source"), "Error (collision)");
  await panel(page, "Where it happens").getByLabel("The carriages at the hazard").waitFor();
  await sees(page.getByRole("navigation", { name: "Programs" }), "Hazard");
});

test("a wait leads to its reason and its line, and the replay follows the slider", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("shared", twoBores(980, 1020, true));
  const page = await open(server, `/jobs/${await server.measure("shared")}?tab=replay`);
  const picture = () =>
    page.getByLabel("The cell at the chosen moment").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  await page.locator("[data-renderer]").waitFor();

  await rows(panel(page, "Waits")).filter({ hasText: "MIDDLE" }).getByRole("button").click();
  await sees(panel(page, "Program").locator("[aria-current]"), /EAST\s*CZSLCT\/CZ\(MIDDLE\),ON/);
  const during = await picture();
  await page.getByRole("slider", { name: "Time" }).press("End");
  await expect.poll(picture).not.toBe(during);
  await sees(page.locator(".transport"), /(\d+\.\d) \/ \1 s/);
});

test("a balanced program is stored only once it is accepted", async () => {
  const server = await serve({ cell: CELL });
  const bores = [200, 400, 600, 1400, 1600, 1800].map((x) => `${bore(`B${x}`, x, 300)}\nOUTPUT/FA(B${x}),TA(DIA)`);
  await server.upload("rail", program(PROBE, SIZE, ...bores));
  const page = await open(server, "/programs/rail?tab=balance");
  await button(page, "Balance").click();
  await sees(panel(page, "Balanced").first(), /EAST.*WEST/s);
  expect(await page.getByLabel("Gantt chart").count()).toBe(2);
  expect(await server.api("/programs")).toMatchObject({ items: [{ version: 1 }] });

  await button(page, "Accept as a new version").click();
  await sees(page.locator(".page-head"), "version 2");
  await sees(panel(page, "Source"), "CRGDEF");
});
