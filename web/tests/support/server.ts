// The real binary, serving from a scratch folder.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Job } from "../../src/api/jobs";
import { hasEnded } from "../../src/api/record";

const BINARY = resolve(process.env["TANDEM_BIN"] ?? join(import.meta.dirname, "../../../target/debug/tandem"));

export interface Setup {
  /** The text of a cell file. */
  cell?: string;
  speed?: string;
  demo?: boolean;
}

export class Server {
  url = "";
  /** Sent by `api`, once the server has tokens. */
  token?: string;
  private readonly folder = mkdtempSync(join(tmpdir(), "tandem-web-"));
  private readonly args = ["serve", "--db", "tandem.db"];
  private process?: ChildProcess;

  constructor({ cell, speed = "max", demo }: Setup) {
    this.args.push("--speed", speed);
    if (demo) this.args.push("--demo");
    if (cell) {
      writeFileSync(join(this.folder, "cell.toml"), cell);
      this.args.push("--cell", "cell.toml");
    }
  }

  /** Starts on a free port, or again on the one that it had. */
  async start(): Promise<this> {
    const listen = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const child = spawn(BINARY, [...this.args, "--listen", listen], { cwd: this.folder });
    this.process = child;
    let log = "";
    child.on("error", (error) => (log += error.message));
    child.stderr.on("data", (chunk) => (log = (log + chunk).slice(-4000)));
    for await (const line of createInterface(child.stdout)) {
      this.url = line.replace("listening on ", "");
      child.stdout.resume();
      return this;
    }
    throw new Error(`${BINARY} did not start; build it, or set TANDEM_BIN.\n${log}`);
  }

  /** As a power cut would. */
  async kill(): Promise<void> {
    if (this.process?.kill("SIGKILL")) await once(this.process, "exit");
  }

  /** A frozen server keeps its connections open and answers nothing. */
  freeze(isFrozen: boolean): void {
    this.process?.kill(isFrozen ? "SIGSTOP" : "SIGCONT");
  }

  async dispose(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }

  createToken(name: string, role: string): string {
    const args = ["token", "create", name, "--role", role, "--db", "tandem.db"];
    return execFileSync(BINARY, args, { cwd: this.folder, encoding: "utf8" }).trim();
  }

  /** A GET, or with a body a POST: of a program's text, or of anything else as JSON. */
  async api<T = Record<string, unknown>>(path: string, body?: string | object): Promise<T> {
    const isJson = typeof body === "object";
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method: body === undefined ? "GET" : "POST",
      headers: {
        "Content-Type": isJson ? "application/json" : "application/octet-stream",
        ...(this.token && { Authorization: `Bearer ${this.token}` }),
      },
      body: isJson ? JSON.stringify(body) : body,
    });
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  }

  async upload(name: string, text: string): Promise<void> {
    await this.api(`/programs?name=${encodeURIComponent(name)}`, text);
  }

  async submit(program: string, request: object = {}): Promise<number> {
    return (await this.api<{ id: number }>("/jobs", { program, ...request })).id;
  }

  /** Submits a job and waits for its end. */
  async measure(program: string, request: object = {}): Promise<number> {
    const id = await this.submit(program, request);
    while (!hasEnded((await this.api<Job>(`/jobs/${id}?wait=60`)).state));
    return id;
  }
}
