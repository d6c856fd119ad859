import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { button, headline, panel, picture, rows, sees, serve, useBrowser } from "../support/dashboard";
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

test("a dropped model guards the open program, shows at its hazard, and can be taken away", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("cover", program(PROBE, "GOTO/200,500,30", "GOTO/600,500,30"));
  const page = await open(server, "/programs/cover?tab=model");
  await sees(page.getByRole("main"), "This version has no model");
  await drop(page, { "wall.stl": "solid wall\n" });
  await sees(page.getByRole("main"), /wall\.stl was not uploaded.*cut off/s);

  await drop(page, { "wall.obj": "v 400 0 0\nv 400 900 0\nv 400 900 60\nv 400 0 60\nf 1 2 3 4\n" });
  await sees(page.locator(".page-head"), /version 2\s+1 error/);
  await page.getByRole("link", { name: "Source" }).click();
  await sees(panel(page, "Findings"), "would hit wall.obj");
  await panel(page, "Where it happens").getByLabel("The carriages at the hazard").waitFor();

  await drop(page, { "model.toml": "[[body]]\nfile = 'wall.obj'\nshift = [0, 0, -50]\n" });
  await sees(page.locator(".page-head"), /version 3\s+1 note/);
  await sees(panel(page, "Model"), "model.toml, wall.obj");
  await button(page, "Make a version without it").click();
  await sees(page.getByRole("main"), /version 4.*has no model/s);
});

test("a collision that the verifier finds shows in the source and in the cell", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("clash", twoBores(980, 1020, false));
  const page = await open(server, "/programs/clash");
  await sees(panel(page, "Source"), "Error (collision)");
  await panel(page, "Where it happens").getByLabel("The carriages at the hazard").waitFor();
  await sees(page.getByRole("navigation", { name: "Programs" }), "Hazard");
  await button(page, "Measure a part").click();
  await sees(page.getByRole("dialog"), "found a hazard");
});

test("a wait leads to its reason and its line, and the replay follows the slider", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("shared", twoBores(980, 1020, true));
  const page = await open(server, `/jobs/${await server.measure("shared")}?tab=replay`);
  await page.locator("[data-renderer]").waitFor();

  await rows(panel(page, "Waits")).filter({ hasText: "MIDDLE" }).getByRole("button").click();
  await sees(panel(page, "Program").locator("[aria-current]"), /EAST\s*CZSLCT\/CZ\(MIDDLE\),ON/);
  const during = await picture(page);
  await page.getByRole("slider", { name: "Time" }).press("End");
  await expect.poll(() => picture(page)).not.toBe(during);
  await sees(page.locator(".transport"), /(\d:\d\d\.\d) \/ \1/);
});

test("the replay follows a span into the file that it names", async () => {
  const server = await serve({ cell: CELL });
  const files = { "setup.dmi": "GOTO/150,500,200\n" };
  await server.api("/programs?name=cover", { text: program(PROBE, "INCLUD/DMIS,'setup.dmi'"), files });
  const page = await open(server, `/jobs/${await server.measure("cover")}`);
  await page.getByRole("link", { name: "Timeline and replay" }).click();
  await sees(panel(page, "Program"), /setup\.dmi\s+1\s+WEST\s*GOTO\/150,500,200/);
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

test("a balance that makes a colliding program safe can be accepted, though it is no faster", async () => {
  const server = await serve({ cell: CELL });
  const visits = Object.entries({ WEST: 100, EAST: 1900 }).map(
    ([name, home]) => `CRSLCT/CR(${name})\n${PROBE}\nGOTO/1000,500,300\nGOTO/${home},500,300`,
  );
  await server.upload("clash", program("CR(WEST)=CRGDEF", "CR(EAST)=CRGDEF", "CRMODE/SIMUL", ...visits, "CRSLCT/ALL"));
  const page = await open(server, "/programs/clash?tab=balance");
  await button(page, "Balance").click();
  await sees(page.locator(".figures"), /Speed-up\s+1\.00×/);
  await button(page, "Accept as a new version").click();
  await sees(page.locator(".page-head"), /version 2\s+1 note/);
  await sees(panel(page, "Findings"), "columns");
});

test("a program with nothing to share offers nothing to accept", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("moves", program(PROBE, "GOTO/200,200,100"));
  const page = await open(server, "/programs/moves?tab=balance");
  await button(page, "Balance").click();
  await sees(page.getByRole("main"), "No faster safe program was found");
  expect(await button(page, "Accept as a new version").count()).toBe(0);
  expect(await page.getByLabel("Gantt chart").count()).toBe(0);
});

test("an error inside an include shows in that file", async () => {
  const page = await open(await serve({ cell: CELL }), "/programs");
  await drop(page, { "setup.dmi": "$$ Clear\nGOTO/1,2\n", "cover.dmi": plate("INCLUD/DMIS,'setup.dmi'") });
  await sees(panel(page, "Source"), /2\s+GOTO\/1,2[\s^]+Error \(syntax\)/);
});

test("disposition rules show their mistake in place, and once saved sort the next job", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("plate", plate());
  const page = await open(server, "/programs/plate?tab=disposition");
  const save = (rules: string) =>
    page
      .getByLabel("Rules")
      .fill(rules)
      .then(() => button(page, "Save the rules").click());
  await sees(page.getByRole("status"), "No rules");
  await save("SCRAP IF BORE.D>31\nREWORK IF BORE.D>");
  await sees(page.getByRole("alert"), /REWORK IF BORE\.D>\n +\^\s+Line 2: /);
  await save("SCRAP IF BORE.D>31\nREWORK IF BORE.D>29");
  await sees(page.getByRole("status"), "In force");

  await page.goto(`${server.url}/#/jobs/${await server.measure("plate")}`);
  await sees(page.locator(".summary"), /Disposition\s+Rework/);
});
