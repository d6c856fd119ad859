import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { button, headline, panel, sees, serve, useBrowser } from "../support/dashboard";
import { CELL, plate, PROBE, program } from "../support/programs";

const open = useBrowser();

/** Moves for longer than a test may last, so it is running whenever one looks. */
const ENDLESS = program(PROBE, ...Array<string>(400).fill("GOTO/200,200,100\nGOTO/900,800,100"));

test("a job is submitted from the form and watched to its verdict", async () => {
  const server = await serve({ cell: CELL, speed: "10" });
  await server.upload("plate", plate());
  const page = await open(server, "/programs/plate");
  await button(page, "Measure a part").click();
  await page.getByLabel("Serial").fill("SN-100");
  await button(page, "Submit job").click();

  await sees(headline(page), "SN-100");
  await sees(page.locator(".verdict"), /Pass\s+3 in tolerance/);
  await sees(panel(page, /Characteristics/), /DIA · BORE.*30\.0000/s);
  await page.getByRole("link", { name: "Cell", exact: true }).click();
  await sees(headline(page), "Idle");
  await sees(panel(page, "Last parts"), /SN-100.*Pass/s);
});

test("the operator slows, pauses, steps, resumes and aborts a job, and cancels a queued one", async () => {
  const server = await serve({ cell: CELL, speed: "2" });
  await server.upload("endless", ENDLESS);
  const [running, queued] = [await server.submit("endless"), await server.submit("endless")];
  const page = await open(server, "/cell");
  const west = page.getByRole("list", { name: "Devices" }).getByRole("listitem").first();
  await sees(headline(page), "Running");
  await sees(west, /WEST\s+line \d+\s+Moving/);
  await sees(panel(page, "Program").locator("[aria-current]"), /WEST\s*GOTO/);
  await sees(page.locator(".headline"), /\d+%\s+.* left/);

  await button(page, `Cancel job ${queued}`).click();
  await sees(panel(page, "Queue"), "Empty");
  await page.getByLabel("Feed override").selectOption("50%");
  await expect.poll(async () => (await server.api("/cell"))["feed_override"]).toBe(0.5);

  await button(page, "Pause").click();
  await sees(headline(page), "Paused");
  const clock = async () => (await server.api<{ time: number }>("/cell")).time;
  const pausedAt = await clock();
  await button(page, "Step").click();
  await expect.poll(clock).toBeGreaterThan(pausedAt);
  await expect.poll(() => server.api(`/jobs/${running}`)).toMatchObject({ state: "paused" });
  await sees(headline(page), "Paused");
  await button(page, "Resume").click();
  await sees(headline(page), "Running");

  await button(page, "Abort").click();
  await button(page, "Abort the job").click();
  await sees(headline(page), "Idle");
  expect(await server.api(`/jobs/${running}`)).toMatchObject({ state: "aborted" });
});

test("a prompt calls the operator from any view, and the answer reaches the program", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("asks", plate("DECL/CHAR,20,NEST", "NEST=PROMPT/'Which nest is loaded?'", "TEXT/OUTFIL,NEST"));
  const id = await server.submit("asks");
  const page = await open(server, "/jobs");
  await page.getByRole("link", { name: "The cell needs attention" }).click();
  await sees(headline(page), "Answer needed");
  await page.getByLabel("Which nest is loaded?").fill("Left 2");
  await page.keyboard.press("Enter");

  await sees(panel(page, "Last parts"), "Pass");
  expect(await (await fetch(`${server.url}/api/v1/jobs/${id}/results?format=dmo`)).text()).toContain("Left 2");
});

test("a program that pauses for the operator calls from any view, and says what to do", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("wipe", plate("TEXT/OPER,'Wipe the bore'"));
  const page = await open(server, `/jobs/${await server.submit("wipe")}`);
  await page.getByRole("link", { name: "The cell needs attention: paused" }).click();
  await sees(page.locator(".notice"), "Wipe the bore");
  await button(page, "Resume").click();
  await sees(panel(page, "Last parts"), "Pass");
});

test("after a missed touch the operator retries, then skips, and the part cannot pass", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("plate", plate());
  const id = await server.submit("plate", { on_fault: "ask", simulate: { feature: { BORE: { missing: true } } } });
  const page = await open(server, "/cell");
  await sees(headline(page), "Fault");
  await sees(page.getByRole("alert"), /Line \d+:.*no surface/);

  const clock = async () => await server.api<{ time: number; fault: object | null }>("/cell");
  const first = await clock();
  await button(page, "Retry").click();
  await expect.poll(async () => clock().then(({ time, fault }) => fault !== null && time > first.time)).toBe(true);
  await button(page, "Skip feature").click();
  await panel(page, "Last parts")
    .getByRole("link", { name: `Job ${id}` })
    .click();
  await sees(page.locator(".verdict"), "Undecided");
  await sees(page.getByRole("alert"), "Not measured: BORE");
});

test("a job at the start gate runs once its part is loaded", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("plate", plate());
  await server.submit("plate", { wait_for_part: true });
  const page = await open(server, "/cell");
  await sees(headline(page), "Load a part");
  await button(page, "Part loaded").click();
  await sees(panel(page, "Last parts"), "Pass");
});

test("a restart under an open page is obvious, heals by itself and leaves the job interrupted", async () => {
  const server = await serve({ cell: CELL, speed: "1" });
  await server.upload("endless", ENDLESS);
  await server.submit("endless");
  const page = await open(server, "/cell");
  await sees(headline(page), "Running");

  await server.kill();
  await sees(page.getByRole("alert"), "Connection lost");
  await sees(headline(page), "No connection");
  expect(await button(page, "Pause").isDisabled()).toBe(true);

  // Some other connection may hold the port for a moment.
  await vi.waitFor(() => server.start(), { timeout: 90_000, interval: 500 });
  await sees(headline(page), "Interrupted");
  await button(page, "Resume").click();
  await sees(headline(page), "Running");
  await expect.poll(() => page.getByRole("alert").count()).toBe(0);
});

test("a server that hangs counts as lost too", async () => {
  const server = await serve({ cell: CELL });
  const page = await open(server, "/cell");
  await sees(headline(page), "Idle");
  server.freeze(true);
  await sees(headline(page), "No connection");
  server.freeze(false);
  await sees(headline(page), "Idle");
});

test("with tokens, each role signs in and sees only what it may do", async () => {
  const server = await serve({ cell: CELL, speed: "1" });
  await server.upload("endless", ENDLESS);
  await server.submit("endless");
  const [viewer, operator] = [server.createToken("screen", "viewer"), server.createToken("shift", "operator")];
  const page = await open(server, "/cell");
  async function signIn(token: string) {
    await page.getByLabel("Token").fill(token);
    await button(page, "Sign in").click();
  }
  const controls = page.getByRole("group", { name: "Controls" }).getByRole("button");

  await signIn("wrong");
  await sees(page.getByRole("alert"), /token/);
  await signIn(viewer);
  await sees(headline(page), "Running");
  expect(await controls.count()).toBe(0);

  await button(page, "Sign out").click();
  await signIn(operator);
  await expect.poll(() => controls.allInnerTexts()).toEqual(["Pause", "Abort"]);
  await page.getByRole("link", { name: "Programs" }).click();
  await button(page, "Measure a part").waitFor();
  expect(await page.getByText("Upload a program").count()).toBe(0);
  await page.getByRole("link", { name: "Disposition" }).click();
  expect(await page.getByLabel("Rules").isEditable()).toBe(false);
});

test("a hold shows its reason until it is released, and an aborted job is queued again", async () => {
  const server = await serve({ cell: CELL });
  await server.upload("plate", plate());
  const page = await open(server, "/cell");
  await button(page, "Hold queue").click();
  await page.getByLabel("Reason").fill("<b>cleaning</b> the styli");
  await button(page, "Hold").click();
  await sees(headline(page), "Held");
  await sees(page.locator(".notice"), /The queue is held: <b>cleaning<\/b> the styli/);

  const first = await server.submit("plate", { serial: "SN-7" });
  await server.api(`/jobs/${first}/abort`, {});
  await button(await open(server, `/jobs/${first}`), "Queue again").click();
  await sees(panel(page, "Queue"), /1 job.*SN-7/s);
  await button(page, "Release").click();
  await sees(panel(page, "Last parts"), /SN-7.*Pass/s);
  await sees(headline(page), "Idle");
});

test("a controller that is off is shown so, and holds the job that needs it", async () => {
  // The test keeps this port, and hangs up on every call.
  const controller = createServer((call) => call.destroy()).listen(0, "127.0.0.1");
  onTestFinished(() => void controller.close());
  await once(controller, "listening");
  const { port } = controller.address() as AddressInfo;
  const server = await serve({ cell: `${CELL}driver = "ipp://127.0.0.1:${port}"\n` });
  await server.upload("plate", plate());
  const page = await open(server, "/cell");
  await sees(headline(page), "Offline");
  await server.submit("plate");
  await sees(headline(page), "Held");
  await sees(page.getByRole("list", { name: "Devices" }).getByRole("listitem").last(), /EAST\s+Offline.*connection/s);
  await sees(panel(page, "Queue"), "1 job");
});
