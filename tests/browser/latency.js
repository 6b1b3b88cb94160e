// Measures, in the real page, how long pictures take to follow the wheel.
// Usage: node tests/browser/latency.js SCENE...

import { basename, resolve } from "node:path";

import { explore, startBrowser } from "./program.js";

const notches = 9;
const pauseMilliseconds = 200; // A glance at the picture, which is still being antialiased.
const viewport = { width: 1920, height: 1080 };

/** In the page: turns the wheel beside the middle, and gives the milliseconds to the first and the sharp picture. */
function turnWheel(deltaY) {
  const display = document.getElementById("display");
  const old = display.firstChild;
  const start = performance.now();
  const times = {};
  display.dispatchEvent(new WheelEvent("wheel", { deltaY, clientX: innerWidth * 0.55, clientY: innerHeight * 0.45 }));
  return new Promise((done) => {
    const observer = new MutationObserver(() => {
      if (display.firstChild === old) return;
      times.first ??= performance.now() - start;
      if (display.firstChild.height !== innerHeight) return;
      observer.disconnect();
      done({ ...times, sharp: performance.now() - start });
    });
    observer.observe(display, { childList: true });
  });
}

const browser = await startBrowser();
const rows = {};
for (const scene of process.argv.slice(2)) {
  const server = await explore(["--no-open", resolve(scene)]);
  const page = await browser.newPage({ viewport, reducedMotion: "reduce" });
  await page.goto(server.address);
  await page.waitForSelector("#display canvas");
  const all = [];
  // Out and then in, so that the views are like the scene's.
  for (let i = 0; i < notches; ++i) {
    await page.waitForTimeout(pauseMilliseconds);
    all.push(await page.evaluate(turnWheel, i < 4 ? 100 : -100));
  }
  const sorted = (name) => all.map((times) => Math.round(times[name])).sort((a, b) => a - b);
  const [first, sharp] = [sorted("first"), sorted("sharp")];
  rows[basename(scene)] = { "first, median": first[4], "first, worst": first.at(-1), "sharp, median": sharp[4] };
  await page.close();
  await server.stop();
}
console.table(rows);
await browser.close();
