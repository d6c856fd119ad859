import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type Browser } from "playwright-core";

/** The browser that CHROMIUM names, else the one on the PATH. */
function executable(): string {
  const folders = process.env["PATH"]?.split(delimiter) ?? [];
  const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((at) => join(at, name)),
  );
  const found = process.env["CHROMIUM"] ?? onPath.find(existsSync);
  if (!found) throw new Error("The browser tests need Chromium: install it, or set CHROMIUM to its path.");
  return found;
}

/** WebGL in software is slow, so it is on only where it is the subject. */
export function launch({ webgl }: { webgl: boolean }): Promise<Browser> {
  const graphics = webgl
    ? ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
    : ["--disable-gpu", "--disable-software-rasterizer"];
  return chromium.launch({ executablePath: executable(), args: ["--disable-quic", ...graphics] });
}
