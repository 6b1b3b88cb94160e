// The browser and the server that a file's tests of the page share.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { explore, folder, launch, startBrowser } from "./program.js";
import { Tab } from "./tab.js";

export const viewport = { width: 480, height: 320 };
export const middle = { x: 240, y: 160 };

const browser = await startBrowser();
export const server = await explore();

/** A test with a function that opens tabs. It fails if a page throws, breaks its policy or asks another host. */
export function pageTest(name, body, options = {}) {
  return test(name, { timeout: 120_000 }, async () => {
    const context = await browser.newContext({ viewport, reducedMotion: "reduce", ...options });
    const faults = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => message.text().includes("Policy") && faults.push(message.text()));
    context.on("request", (request) => request.url().includes("://127.0.0.1:") || faults.push(request.url()));
    const open = async (fragment = "", { address } = server) => {
      const tab = new Tab(await context.newPage());
      await tab.page.goto(address + fragment);
      await tab.rest();
      return tab;
    };
    await body(open).finally(() => context.close());
    assert.deepEqual(faults, []);
  });
}

export async function render(...args) {
  assert.deepEqual(await launch(["render", ...args, "-o", "render.png"]).ended, { status: 0, messages: "" });
  return join(folder, "render.png");
}

export async function closeAll() {
  await browser.close();
  await server.stop();
}
