// Runs the real program, in a folder of its own, and the browser.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

export const folder = mkdtempSync(join(tmpdir(), "hadal-browser-"));
const running = new Set();

process.on("exit", () => {
  for (const child of running) child.kill();
  rmSync(folder, { recursive: true, force: true });
});

/** `ended` gives its status and messages. */
export function launch(args, env = {}) {
  const options = { cwd: folder, env: { ...process.env, XDG_CACHE_HOME: folder, ...env } };
  const child = spawn(resolve(process.env.HADAL ?? "build/hadal"), args, options);
  running.add(child);
  let messages = "";
  child.stderr.on("data", (text) => (messages += text));
  return { child, ended: once(child, "close").then(([status]) => ({ status, messages })) };
}

export function startBrowser() {
  const onPath = process.env.PATH.split(":").map((place) => join(place, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("there is no chromium on the PATH; install it, or name one in CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu"] });
}

/** An explorer on a free port. */
export async function explore(args = ["--no-open"], env = {}) {
  const { child, ended } = launch(["explore", "--port", "0", ...args], env);
  const failed = ended.then(({ messages }) => Promise.reject(new Error(messages)));
  const [address] = await Promise.race([once(createInterface(child.stdout), "line"), failed]);
  const stop = () => {
    child.kill("SIGINT");
    return ended;
  };
  return { address, port: new URL(address).port, pid: child.pid, stop };
}
