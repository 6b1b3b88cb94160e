// Other formulas, Julia sets and stretched views in the real page.

import assert from "node:assert/strict";
import { join } from "node:path";

import { closeAll, middle, pageTest, render, viewport } from "./pages.js";
import { explore, folder } from "./program.js";
import { assertNear, difference } from "./tab.js";

const address = (settings) => `#${new URLSearchParams(settings)}`;
const place = (re, im, zoom) => ({ "view.re": re, "view.im": im, "view.zoom": zoom });
const constantOf = ({ settings }) => [settings["formula.julia_re"], settings["formula.julia_im"]];
const steps = (tab) => tab.page.locator("#steps");
const roomy = { viewport: { width: 800, height: 450 } };

/** Whether the window's picture is black at a point of the plane, as the inside of the set is. */
async function isInside(tab, re, im) {
  const { x, y } = tab.whereIs(re, im);
  const start = 4 * (Math.floor(y) * tab.page.viewportSize().width + Math.floor(x));
  return (await tab.pixels()).subarray(start, start + 3).every((value) => value === 0);
}

/** The window shows what the program renders from the scene that the page saves. */
async function assertSavesWhatItShows(tab) {
  const [download] = await Promise.all([tab.page.waitForEvent("download"), tab.page.keyboard.press("Control+s")]);
  await download.saveAs(join(folder, "saved.toml"));
  const { width, height } = tab.page.viewportSize();
  const rendered = await render("saved.toml", "--size", `${width}x${height}`, "--samples", "8");
  assert.ok(difference(await tab.pixels(), await tab.pixels(rendered)) < 1);
}

await pageTest("a new formula or power shows its whole set, with the ship upright", async (open) => {
  const other = { format: "3", "view.stretch": "3", "color.palette": "ember" };
  const tab = await open(address({ ...place("0", "1", "1e9"), ...other }));
  const { page } = tab;
  const start = tab.settings;
  await page.keyboard.press("p");
  await tab.change(() => page.getByLabel("burning ship").check());
  assert.equal(await steps(tab).inputValue(), "abs_re abs_im ^2");
  assert.equal(tab.settings["color.palette"], "ember");
  assert.equal(tab.settings["view.stretch"], undefined);
  // The tip of the bow, and the cycle 0, -i, -1 - i, i, -1 - i in the rigging, which is above it.
  const [bow, rigging] = [tab.whereIs("-2", "0"), tab.whereIs("0", "-1")];
  assert.ok(bow.x > 0 && rigging.x > bow.x + 100 && rigging.y > 0 && rigging.y < bow.y);
  // z^2 + c has a fixed point here, and the ship's orbit escapes.
  assert.ok(!(await isInside(tab, "-0.2", "0.6")) && (await isInside(tab, "-0.2", "-0.2")));

  await tab.change(() => page.getByLabel("tricorn").check());
  await tab.type("Power", "3");
  await tab.change(() => page.getByLabel("mandelbrot").check());
  assert.equal(await steps(tab).inputValue(), "^3");
  assert.equal(await page.textContent("[data-fact=formula]"), "mandelbrot ^3");
  // Under z^3 - 1, zero goes to -1, -2 and -9.
  assert.ok(!(await isInside(tab, "-1", "0")) && (await isInside(tab, "0", "0")));
  await assertSavesWhatItShows(tab);
  const whole = tab.settings;
  await tab.press("+");
  await tab.press("Home");
  assert.deepEqual(tab.settings, whole);

  for (let i = 0; i < 6; ++i) await page.keyboard.press("Control+z");
  await tab.rest();
  assert.deepEqual(tab.settings, start);
  assert.equal(await page.inputValue("#power"), "2");
});

await pageTest("a formula alone on the command line is fitted to the window, upright", async (open) => {
  const own = await explore(["--no-open", "--formula", "burning-ship"]);
  const tab = await open("", own).finally(own.stop);
  assert.equal(tab.settings["view.flip"], "true");
  assert.ok(tab.whereIs("-2", "0").x > 0 && tab.whereIs("0.9", "-1.5").x < 320);
}, { viewport: { width: 320, height: 480 } });

await pageTest("bad steps get a line beside the editor, and neither they nor the view are lost", async (open) => {
  const tab = await open(address(place("0", "1", "64")));
  const { page } = tab;
  const error = page.locator("#formula-error");
  const start = tab.settings;
  await page.keyboard.press("p");
  await steps(tab).fill("^2\n<b>abs</b> ^2");
  await page.keyboard.press("Enter");
  await error.getByText(/^step 2: unknown word "<b>abs<\/b>"/).waitFor();
  await tab.rest();
  assert.deepEqual(tab.settings, start);
  await page.locator("#display").focus();
  await tab.press("+");
  assert.equal(await steps(tab).inputValue(), "^2\n<b>abs</b> ^2");
  assert.ok(await error.isVisible());
  assert.equal(await page.locator(".notice.error, #formula-error b").count(), 0);

  // The same formula, however it is spelt, keeps the view.
  await steps(tab).fill(" ^2, ");
  await page.keyboard.press("Enter");
  await error.waitFor({ state: "hidden" });
  await tab.rest();
  assert.equal(tab.zoom, 128);

  await page.fill("#power", "65");
  await page.keyboard.press("Enter");
  await error.getByText("power must be a whole number from 2 to 64").waitFor();

  await steps(tab).fill("^2");
  await page.keyboard.press("Shift+Enter");
  await page.keyboard.type("neg_im ^3");
  await tab.press("Enter");
  assert.equal(tab.settings["formula.steps"], "[^2, neg_im ^3]");
  assert.ok((await error.isHidden()) && (await page.isDisabled("#power")));
  assert.equal(await page.locator("#formulas :checked").count(), 0);
  await assertSavesWhatItShows(tab);

  const shown = await tab.pixels();
  await page.reload();
  await tab.rest();
  assert.equal(await steps(tab).inputValue(), "^2, neg_im ^3");
  assert.ok(difference(await tab.pixels(), shown) < 1);
});

await pageTest("gestures keep each point under the pointer in a stretched, turned and flipped view", async (open) => {
  const stretch = { "view.stretch": "3000", "view.stretch_angle": "25", "view.rotation": "10.000049" };
  const ship = { format: "3", "formula.name": "burning-ship", "view.flip": "true" };
  const tab = await open(address({ ...place("-2", "0", "1e30"), ...stretch, ...ship }));
  const { page } = tab;
  const start = tab.settings;
  const tip = () => tab.whereIs("-2", "0");
  await tab.change(() => tab.drag({ x: 100, y: 100 }, { x: 140, y: 70 }));
  assertNear(tip(), { x: 280, y: 130 }, 0.01);
  await page.mouse.move(300, 120);
  await tab.change(() => page.mouse.wheel(0, -100));
  assertNear(tip(), { x: 260, y: 140 }, 0.01);
  for (let i = 0; i < 6; ++i) await tab.press("e");
  assertNear(tip(), { x: 260, y: 180 }, 0.01);
  await tab.change(() => tab.drag({ x: 100, y: 100 }, { x: 40, y: 100 }));
  await page.keyboard.down("Alt");
  await tab.change(() => tab.drag({ x: 340, y: 160 }, { x: 240, y: 60 }));
  await page.keyboard.up("Alt");
  assertNear(tip(), { x: 260, y: 200 }, 0.01);
  await assertSavesWhatItShows(tab);

  const moved = tab.settings;
  await tab.press("n");
  assert.deepEqual([tab.settings["view.stretch"], tab.settings["view.stretch_angle"]], [undefined, undefined]);
  await tab.press("Control+z");
  assert.deepEqual(tab.settings, moved);
  for (let i = 0; i < 10; ++i) await tab.press("Control+z");
  assert.deepEqual(tab.settings, start);
});

await pageTest("a button undoes the stretch, and another goes back to none", async (open) => {
  const tricorn = { format: "3", "view.rotation": "30", "formula.name": "tricorn" };
  const tab = await open(address({ ...place("-2", "0", "1e20"), ...tricorn }));
  const { page } = tab;
  const start = tab.settings;
  await page.keyboard.press("p");
  await tab.change(() => page.click("#undo-stretch"));
  // At the tip the orbit is -2, 2, 2 and so on. From z(2), dz/dc grows as 8/3 4^n along the axis and 24/5 4^n across.
  assert.ok(Math.abs(tab.settings["view.stretch"] - Math.sqrt(24 / 5 / (8 / 3))) < 1e-4);
  assert.equal(await page.getByLabel("Angle", { exact: true }).inputValue(), "-30");
  await page.keyboard.press("u");
  await page.getByRole("status").filter({ hasText: "not squeezed" }).waitFor();

  await page.locator("[data-key='view.stretch']").fill("1e9");
  await tab.press("Enter");
  assert.match(await tab.fact("arithmetic"), /too great for the tolerance/);
  await tab.change(() => page.click("#no-stretch"));
  assert.deepEqual(tab.settings, start);
  assert.doesNotMatch(await tab.fact("arithmetic"), /too great/);
});

await pageTest("the preview follows the pointer, and a key opens its Julia set and comes back", async (open) => {
  const tab = await open(address(place("-0.5", "0", "1")));
  const { page } = tab;
  const start = tab.settings;
  const previews = [];
  await page.keyboard.press("v");
  // A pixel is 4/450 long.
  for (const [x, y, constant] of [[310, 225, ["-1.3", "0"]], [445, 135, ["-0.1", "0.8"]]]) {
    await page.mouse.move(x, y);
    await page.waitForSelector("#julia canvas.drawn");
    const side = await page.locator("#julia canvas").evaluate((canvas) => canvas.width);
    const flags = ["--julia", constant.join(), "--size", `${side}x${side}`, "--samples", "4", "--limit", "2000"];
    const expected = await tab.pixels(await render(...flags));
    while (difference(await tab.pixels(undefined, "#julia canvas"), expected) > 1) await page.waitForTimeout(20);
    previews.push(expected);
  }
  assert.ok(difference(...previews) > 5);
  assert.deepEqual(tab.settings, start);

  await tab.press("j");
  assert.deepEqual(constantOf(tab), ["-0.1", "0.8"]);
  // Zero lies in the rabbit's middle, and the Mandelbrot set's point -1 is far outside it.
  assert.ok((await isInside(tab, "0", "0")) && !(await isInside(tab, "-1", "-0.1")));
  assert.ok(await page.isHidden("#julia canvas"));
  await page.keyboard.press("m");
  await page.getByRole("status").filter({ hasText: "no minibrots" }).waitFor();
  const whole = tab.settings;
  await tab.change(() => page.mouse.wheel(0, -100));
  await assertSavesWhatItShows(tab);
  await tab.press("Home");
  assert.deepEqual(tab.settings, whole);
  await tab.press("j");
  assert.deepEqual(tab.settings, start);

  await page.keyboard.press("ArrowUp");
  await tab.change(() => page.locator("#open-julia").press("Enter"));
  assert.deepEqual(constantOf(tab), ["-0.5", "0.0625"]);
}, roomy);

await pageTest("a Julia set's constant has every digit, and one from an address leads to its point", async (open) => {
  const view = { "view.stretch": "50", "view.stretch_angle": "70", "view.rotation": "20", "iteration.limit": "900" };
  const tab = await open(address({ ...place("0", "1", "1e150"), ...view, "formula.power": "3" }));
  const start = tab.settings;
  await tab.page.mouse.move(100, 60);
  await tab.press("j");
  const constant = constantOf(tab);
  assertNear(tab.whereIs(...constant, start), { x: 100, y: 60 }, 0.001);
  assert.deepEqual([tab.settings["formula.power"], tab.settings["iteration.limit"]], ["3", undefined]);

  await tab.page.reload();
  await tab.rest();
  await tab.change(() => tab.page.click("#open-julia"));
  assert.deepEqual(constantOf(tab), [undefined, undefined]);
  assert.equal(tab.settings["formula.power"], "3");
  assert.deepEqual([tab.settings["view.re"], tab.settings["view.im"]], constant);
  assertNear(tab.whereIs(...constant), middle, 0);
});

await pageTest("previews come one at a time beside a slow view, and never cancel it", async (open) => {
  const tab = await open();
  const { page } = tab;
  const [views, previews] = [[], []];
  let [running, mostRunning] = [0, 0];
  page.on("request", (request) => {
    if (!request.url().endsWith("/draw")) return;
    (request.postDataJSON().tab ? views : previews).push(request);
    if (previews.includes(request)) mostRunning = Math.max(mostRunning, ++running);
  });
  const ended = new Set();
  for (const event of ["requestfinished", "requestfailed"]) {
    page.on(event, (request) => {
      ended.add(request);
      if (previews.includes(request)) --running;
    });
  }
  // Beside the cusp, each pixel takes millions of iterations.
  const slow = address({ ...place("0.25000000000001", "0", "1e20"), "iteration.limit": "1e12" });
  await Promise.all([page.waitForRequest("**/draw"), page.evaluate((hash) => (location.hash = hash), slow)]);
  await page.keyboard.press("v");
  for (let moves = 0; previews.length < 4; ++moves) await page.mouse.move(300 + (moves % 100), 100);
  await page.waitForSelector("#julia canvas.drawn");
  assert.deepEqual([views.length, ended.has(views[0]), mostRunning], [1, false, 1]);
});

await pageTest("on a phone, a tap aims the preview, and the new controls fit", async (open) => {
  const tab = await open(address({ ...place("0", "0", "1"), "formula.name": "burning-ship", "formula.power": "12" }));
  const { page } = tab;
  await page.tap("#preview");
  await page.touchscreen.tap(220, 300);
  await page.waitForSelector("#julia canvas.drawn");
  await tab.change(() => page.tap("#open-julia"));
  assert.deepEqual(constantOf(tab), ["0.5", "-0.5"]);
  await page.tap("#settings");
  for (const part of ["#status", "#julia", "#toolbar", "#panel"]) {
    const { x, y, width, height } = await page.locator(part).boundingBox();
    assert.ok(x >= 0 && y >= 0 && x + width <= viewport.height && y + height <= viewport.width, part);
    assert.ok(await page.locator(part).evaluate((box) => box.scrollWidth <= box.clientWidth), part);
  }
}, { viewport: { width: viewport.height, height: viewport.width }, hasTouch: true, isMobile: true });

await closeAll();
