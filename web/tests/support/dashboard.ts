// What every browser test needs: a server, and a page that must stay free of errors.

import { join } from "node:path";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launch } from "./chromium";
import { Server, type Setup } from "./server";

const PATIENCE = 90_000;

/** A server that lasts for one test. */
export function serve(setup: Setup): Promise<Server> {
  const server = new Server(setup);
  onTestFinished(() => server.dispose());
  return server.start();
}

/** With TANDEM_TEST_DIST, the files come from that build and not from the binary, which then needs no rebuilding. */
async function useFreshBuild(page: Page, folder: string): Promise<void> {
  await page.route(/\/assets\//, (route) =>
    route.fulfill({ path: join(folder, new URL(route.request().url()).pathname) }),
  );
  await page.route(
    (url) => url.pathname === "/",
    async (route) => route.fulfill({ response: await route.fetch(), path: join(folder, "index.html") }),
  );
}

/**
 * One browser for the calling file; gives the function that opens a page in it. A test fails if its page throws, breaks
 * the content security policy, or asks anything of another host.
 */
export function useBrowser({ webgl } = { webgl: false }) {
  let browser: Browser;
  beforeAll(async () => void (browser = await launch({ webgl })));
  afterAll(() => browser.close());

  return async function open(server: Server, place: string, options: BrowserContextOptions = {}): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, locale: "en-GB", ...options });
    page.setDefaultTimeout(PATIENCE);
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
    page.on("request", (request) => request.url().includes(server.url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    const dist = process.env["TANDEM_TEST_DIST"];
    if (dist) await useFreshBuild(page, dist);
    await page.goto(`${server.url}/#${place}`);
    return page;
  };
}

/** Waits until the element's text holds this. */
export async function sees(where: Locator, text: string | RegExp): Promise<void> {
  await expect.poll(async () => (await where.allInnerTexts()).join("\n")).toMatch(text);
}

export const panel = (page: Page, name: string | RegExp) => page.getByRole("region", { name });
export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
export const headline = (page: Page) => page.getByRole("heading", { level: 1 });
export const rows = (where: Locator) => where.locator("tr[aria-rowindex]");

/** The shapes of the page's 3D view, without their labels, once it has drawn what it was last given. */
export function picture(page: Page): Promise<string> {
  const shapes = page.locator("[data-renderer] canvas:first-child:not([aria-busy])");
  return shapes.evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
}
